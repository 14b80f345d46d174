import { defineDecorator, defineMacro, quote } from "qderive/macro";

export const show = defineMacro<(value: unknown) => string>({
  name: "show",
  expand: ({ arguments: [value] }) => quote`${`${String(quote`${value}`)} = `} + String(${value})`,
});

export const traced = defineDecorator({
  name: "traced",
  on: "method",
  expand: (item) => quote`${item.signature} {
    console.log(${item.name});
    ${item.body}
  }`,
});
