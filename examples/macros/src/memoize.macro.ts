import { defineDecorator, quote } from "qderive/macro";

/** Has a method of one parameter compute its result once for each argument, in each instance. */
export const memoize = defineDecorator({
  name: "memoize",
  on: "method",
  expand(item, cx) {
    const [parameter, extra] = item.parameters;
    if (parameter?.type !== "Identifier" || extra || !item.returnType)
      return void cx.error(item, "`@memoize` needs a method with one named parameter, and a return type.");

    const cache = cx.fresh(`#${item.name}Results`);
    const compute = cx.fresh("compute");
    return quote`
      ${item.static ? quote`static` : undefined} readonly ${cache} = new ${cx.global("Map")}<unknown, ${item.returnType}>();

      ${item.signature} {
        const ${compute} = ${item.async ? quote`async` : undefined} (): ${item.returnType} => {
          ${item.body}
        };
        if (!this.${cache}.has(${parameter})) this.${cache}.set(${parameter}, ${compute}());
        return this.${cache}.get(${parameter})!;
      }`;
  },
});
