import type { DeriveInput, Reference, TypeShape } from "../../macro/input.js";
import type { ScalarName } from "../../macro/scalars.js";
import { textClassOf } from "../../macro/model/lower.js";
import { ident, isPropertyName } from "../../quote/names.js";
import { quote, raw } from "../../quote/quote.js";
import type { Tokens } from "../../quote/tokens.js";
import { VOID } from "../resolve/shapes.js";

/** What `nameType` needs from the place where the code will stand. */
export interface TypeNames {
  readonly declared: (declaration: DeriveInput) => Tokens | undefined;
  readonly scalar: (name: ScalarName) => Tokens;
  readonly global: (name: string) => Tokens;
  /** Without it, a type is written from its shape alone. */
  readonly asWritten: ((shape: TypeShape, inner: (part: TypeShape) => Tokens) => Tokens | undefined) | undefined;
}

/** A recursive type with no name that can be used is spelled out this deep. */
const MAX_DEPTH = 12;

/** The code for a type. */
export function nameType(shape: TypeShape, names: TypeNames, outer: readonly TypeShape[] = []): Tokens {
  if (outer.includes(shape) || outer.length > MAX_DEPTH) return quote`unknown`;
  const inner = (part: TypeShape): Tokens => nameType(part, names, [...outer, shape]);
  // `unknown` could break a type parameter's constraint.
  const argument = (part: TypeShape): Tokens => {
    const code = inner(part);
    return String(code) === "unknown" && !(part.kind === "unknown" && part.text === "unknown") ? quote`never` : code;
  };
  const byName = ({ declaration, typeArguments = [] }: Partial<Reference> = {}): Tokens | undefined => {
    const name = declaration && names.declared(declaration);
    return name && typeArguments.length > 0 ? quote`${name}<#(${typeArguments.map(argument)}),*>` : name;
  };
  const alias = byName(shape.alias);
  if (alias) return alias;
  const written = names.asWritten?.(shape, inner) ?? (shape.alias && names.asWritten?.(shape.alias.target, inner));
  if (written) return written;
  if (shape === VOID && names.asWritten) return quote`void`;
  const readonly = "readonly" in shape && shape.readonly;

  switch (shape.kind) {
    case "scalar":
      return names.scalar(shape.name);
    case "literal":
      return quote`${shape.value}`;
    case "parameter":
      return ident(shape.name);
    case "date":
      return names.global("Date");
    case "typedArray":
    case "buffer":
      return names.global(shape.name);
    case "array":
      return quote`${readonly ? quote`readonly` : undefined} ${inner(shape.element)}[]`;
    case "tuple": {
      const { elements, required = elements.length, rest } = shape;
      const parts = elements.map((each, index) => (index < required ? inner(each) : quote`(${inner(each)})?`));
      return quote`${readonly ? quote`readonly` : undefined} [#(${[...parts, ...(rest ? [quote`...${inner(rest)}[]`] : [])]}),*]`;
    }
    case "set":
      return quote`${names.global(readonly ? "ReadonlySet" : "Set")}<${inner(shape.element)}>`;
    case "map":
      return quote`${names.global(readonly ? "ReadonlyMap" : "Map")}<${inner(shape.key)}, ${inner(shape.value)}>`;
    case "record":
      return quote`${names.global("Record")}<${inner(shape.key)}, ${inner(shape.value)}>`;
    case "union":
      return shape.members.length > 0 ? quote`#(${shape.members.map(inner)})|*` : quote`never`;
    case "class":
      return byName(shape) ?? quote`unknown`;
    case "enum": {
      const name = byName(shape);
      if (!name) return typeof shape.variants[0]?.value === "string" ? quote`string` : quote`number`;
      if (shape.variants.length === shape.declaration.variants.length) return name;
      const members = shape.variants.map((each) =>
        isPropertyName(each.name) ? quote`${name}.${each.key}` : quote`(typeof ${name})[${each.name}]`,
      );
      return quote`#(${members})|*`;
    }
    case "object": {
      const members = (): Tokens[] =>
        shape.fields
          .filter(({ computed }) => !computed)
          .map((field) => quote`${field.key}${field.optional ? quote`?` : undefined}: ${inner(field.type)}`);
      const others = (): Tokens[] => (shape.indexes?.length ? [quote`[key: string]: unknown`] : []);
      return byName(shape) ?? quote`{ #(${[...members(), ...others()]});* }`;
    }
    case "function":
      return quote`(...parameters: never[]) => ${inner(shape.returns)}`;
    case "unknown": {
      const { global, globalName } = shape;
      const typeArguments = names.asWritten && shape.typeArguments;
      const [first, ...rest] =
        (textClassOf(shape) ?? (global && typeArguments ? globalName : undefined))?.split(".") ?? [];
      if (!first) return quote`unknown`;
      const name = quote`#(${[names.global(first), ...rest.map((each) => ident(each))]}).*`;
      return typeArguments?.length ? quote`${name}<#(${typeArguments.map(inner)}),*>` : name;
    }
    default:
      return raw(shape.kind);
  }
}
