import {
  classChain,
  constructionOf,
  defineDerive,
  describeType,
  quote,
  quoteSpanned,
  storedFields,
} from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Field, Spanned, Tokens, TypeShape } from "../../macro/api.js";
import { defaults } from "../attributes.js";
import { instanceType } from "../code.js";
import { defaultOf } from "../default-value.js";
import { hasDerive } from "../subject.js";

export const Default: Derive = defineDerive({
  name: "Default",
  provides: ["Default"],
  on: ["class", "interface", "alias"],
  attributes: [defaults],
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  function required(name: string, type: TypeShape, at: Spanned, field?: Field): Tokens {
    const given =
      field?.span.source.fileName === input.span.source.fileName ? field.options(defaults)?.value : undefined;
    const value = given ? quote`${given}` : defaultOf(type, [input.type], cx);
    if (value) return quoteSpanned(at)`${value}`;
    cx.error(at, `\`${name}\` has no default: \`${describeType(type)}\` has none that can be made here.`, {
      code: "QD2304",
      help: "give it an initializer or `@defaults({ value: … })`, make it optional, or derive `Default` on its type and import that as a value.",
    });
    return quote`undefined as never`;
  }
  const fieldValue = (field: Field): Tokens => required(field.name, field.type, field, field);

  if (input.kind !== "class") {
    const fields =
      input.type.kind === "object"
        ? input.type.fields.filter((field) => !field.optional || field.options(defaults))
        : undefined;
    const object =
      fields &&
      quote`{
      #(${fields.map(({ key }) => key)}: ${fields.map(fieldValue)},)*
    }`;
    return {
      statics: quote`default${input.generics.parameters}(): ${input.ident}${input.generics.arguments} {
        return ${object ?? required(input.name, input.type, input)};
      }`,
    };
  }

  // An abstract class cannot be made, but it may have fields for a subclass to fill.
  const chain = classChain(input.type);
  const { parameters: all } = constructionOf(input.type);
  const fieldNamed = (name: string): Field | undefined =>
    all.find((each) => each.name === name && each.field?.parameter)?.field;
  const parameters = all.slice(
    0,
    all.findLastIndex(({ name, optional }) => !optional || fieldNamed(name)?.options(defaults)) + 1,
  );
  const values = input.abstract
    ? []
    : parameters.map(({ name, type, span }) => required(name, fieldNamed(name)?.type ?? type, span, fieldNamed(name)));

  const unset = storedFields(input).filter(
    (field) => !field.parameter && (field.options(defaults) ?? ("definite" in field.node && field.node.definite)),
  );
  const hasSuper = chain.slice(1).some(({ declaration }) => hasDerive(declaration, "Default", "assignDefaults"));
  const assignments = unset.map(
    (field) =>
      quoteSpanned(
        field,
      )`${field.readonly ? quote`(${field.access(quote`this`)} as unknown)` : field.access(quote`this`)} = ${fieldValue(field)};`,
  );
  const make = quote`
    /** A new object, with the default of each field's type where its class gives it no value. */
    default(): ${instanceType(input)} {
      return new ${input.ident}(#(${values}),*).assignDefaults();
    }`;
  return {
    statics: input.abstract ? undefined : make,
    members: quote`protected assignDefaults(): this {
      #(${assignments})*
      return ${hasSuper ? quote`super.assignDefaults()` : quote`this`};
    }`,
  };
}
