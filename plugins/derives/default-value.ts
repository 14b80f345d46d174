import { lower, quote, splitNullish, type Context, type Lowered, type Tokens, type TypeShape } from "../macro/api.js";
import { defaults } from "./attributes.js";

/** The default of a type, if it has one. `outer` holds the types that are being made, none of which can contain itself. */
export function defaultOf(type: TypeShape, outer: readonly TypeShape[], cx: Context): Tokens | undefined {
  const nullish = splitNullish(type);
  if (nullish.undefined || type.kind === "undefined") return quote`undefined`;
  if (nullish.null || type.kind === "null") return quote`null`;
  if ((outer.includes(type) && (outer.length > 1 || !type.alias)) || outer.length > 32 || type.branded)
    return undefined;
  const inner = (part: TypeShape): Tokens | undefined => defaultOf(part, [...outer, type], cx);
  const declaration = type.alias?.declaration ?? ("declaration" in type ? type.declaration : undefined);
  const derived =
    declaration?.provides("Default") ||
    declaration?.members.some((member) => member.static && member.name === "default");
  const owner =
    declaration && derived && !declaration.abstract && declaration !== outer[0]?.alias?.declaration
      ? cx.nameValue(declaration)
      : undefined;
  if (owner) return quote`${owner}.default()`;
  return byKind(lower(type), inner, cx);
}

function byKind(type: Lowered, inner: (part: TypeShape) => Tokens | undefined, cx: Context): Tokens | undefined {
  switch (type.kind) {
    case "primitive":
      return type.pattern ? undefined : quote`${{ number: 0, bigint: 0n, string: "", boolean: false }[type.primitive]}`;
    case "literal":
      return quote`${type.value}`;
    case "enum": {
      const { declaration, variants } = type.shape;
      const named = cx.nameValue(declaration);
      const [first] = variants;
      if (first && named) return quote`${named}[${first.name}]`;
      return first?.value === undefined ? undefined : quote`${first.value} as ${cx.nameType(type.shape)}`;
    }
    case "union":
      return type.members[0] && inner(type.members[0].shape);
    case "list":
      return quote`[]`;
    case "record":
      return type.key.shape.kind === "string" || type.key.shape.kind === "number" ? quote`{}` : undefined;
    case "map":
    case "set":
      return quote`new ${cx.global(type.tag!)}()`;
    case "value":
      return type.shape.kind === "date" ? quote`new ${cx.global(type.name)}(0)` : undefined;
    case "binary":
      if (type.name !== type.tag) return quote`${cx.global(type.name)}.alloc(0)`;
      return quote`new ${cx.global(type.name)}(${type.name === "DataView" ? quote`new ${cx.global("ArrayBuffer")}(0)` : 0})`;
    case "tuple": {
      const elements = type.elements.slice(0, type.required).map(({ shape }) => inner(shape));
      return elements.includes(undefined) ? undefined : quote`[#(${elements}),*]`;
    }
    case "any":
      return type.takes === "present" ? quote`{}` : undefined;
    case "struct": {
      const fields = type.shape.fields.filter((field) => !field.optional || field.options(defaults));
      // A value that a field gives itself is code of its own file, which only its own `default` can run.
      const values = fields.map((field) => (field.options(defaults) ? undefined : inner(field.type)));
      return values.includes(undefined) ? undefined : quote`{ #(${fields.map(({ key }) => key)}: ${values}),* }`;
    }
    case "instance": {
      const named = type.declaration.constructible ? cx.nameValue(type.declaration) : undefined;
      return named && quote`new ${named}()`;
    }
    default:
      return undefined;
  }
}
