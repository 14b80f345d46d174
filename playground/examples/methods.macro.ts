import { defineAttribute, defineDerive, describeType, quote } from "qderive/macro";

export const route = defineAttribute("route", {
  on: "method",
  options: { path: "string", verb: { oneOf: ["GET", "POST"] } },
  positional: "path",
  required: ["path"],
});

export const Router = defineDerive({
  name: "Router",
  on: ["class"],
  attributes: [route],
  expand(input) {
    const routes = input.methods.flatMap((method) => {
      const options = method.options(route);
      if (!options) return [];
      const takes = method.parameters.map(({ name, type }) => `${name}: ${describeType(type)}`);
      return quote`{ verb: ${options.verb ?? "GET"}, path: ${options.path}, method: ${method.name}, takes: [#(${takes}),*] }`;
    });
    return {
      statics: quote`readonly routes = [
        #(${routes},)*
      ] as const;`,
    };
  },
});
