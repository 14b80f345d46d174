import { defineAttribute, defineDerive } from "qderive/macro";
import { quote, quoteSpanned } from "qderive/macro";

export const label = defineAttribute("label", {
  on: "field",
  options: { text: "string" },
});

export const Describe = defineDerive({
  name: "Describe",
  attributes: [label],
  expand(input) {
    const parts = input.fields.map((field) => {
      const text = `${field.options(label)?.text ?? field.name}=`;
      return quoteSpanned(field)`${text} + ${field.access(quote`this`)}`;
    });
    return {
      members: quote`describe(): string {
        return [#(${parts}),*].join(" ");
      }`,
    };
  },
});
