import { defineAttribute, defineDerive, docComment, quote, quoteSpanned } from "qderive/macro";

export const builder = defineAttribute("builder", { on: "field", options: { default: "expression" } });

export const Builder = defineDerive({
  name: "Builder",
  on: ["interface"],
  attributes: [builder],
  expand(input, cx) {
    const { fields, generics } = input;
    const clash = fields.find((field) => field.name === "build");
    if (clash) cx.error(clash, "A builder has a `build` of its own.", { help: "rename the field." });

    const name = cx.declare(`${input.name}Builder`, "rename the other one.");
    const built = quote`${input.ident}${generics.arguments}`;
    const setters = fields.map(
      (field) => quoteSpanned(field)`
        ${docComment(field.doc)}
        ${field.key}(value: ${field.annotation ?? cx.nameType(field.type)}): this {
          this.#values = { ...this.#values, ${field.key}: value };
          return this;
        }`,
    );
    const defaults = fields.map((field) => quote`#(${field.key}: ${field.options(builder)?.default})?`);
    const required = fields.filter((field) => !field.optional).map((field) => field.name);
    return {
      statics: quote`builder${generics.parameters}(): ${name}${generics.arguments} {
        return new ${name}();
      }`,
      items: quote`${input.visibility} class ${name}${generics.parameters} {
        #values: ${cx.global("Partial")}<${built}> = { #(${defaults}),* };

        #(${setters})*

        build(): ${built} {
          const missing = [#(${required}),*].filter((key: string) => !${cx.global("Object")}.hasOwn(this.#values, key));
          if (missing.length > 0) throw new ${cx.global("Error")}(${`${input.name} lacks `} + missing.join(", "));
          return { ...this.#values } as ${built};
        }
      }`,
    };
  },
});
