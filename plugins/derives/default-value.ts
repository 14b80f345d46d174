import { builtin, quote, SCALARS, splitNullish, type Context, type Tokens, type TypeShape } from "../macro/api.js";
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
    declaration?.derives(builtin("Default")) ||
    declaration?.members.some((member) => member.static && member.name === "default");
  const owner =
    declaration && derived && !declaration.abstract && declaration !== outer[0]?.alias?.declaration
      ? cx.nameValue(declaration)
      : undefined;
  if (owner) return quote`${owner}.default()`;
  const named = type.kind === "class" || type.kind === "enum" ? cx.nameValue(type.declaration) : undefined;

  switch (type.kind) {
    case "scalar":
      return quote`${SCALARS[type.name].primitive === "bigint" ? 0n : 0}`;
    case "number":
    case "bigint":
    case "string":
    case "boolean":
      if (type.kind === "string" && type.pattern) return undefined;
      return quote`${{ number: 0, bigint: 0n, string: "", boolean: false }[type.kind]}`;
    case "literal":
      return quote`${type.value}`;
    case "enum": {
      const [first] = type.variants;
      return first && named
        ? quote`${named}[${first.name}]`
        : first?.value === undefined
          ? undefined
          : quote`${first.value} as ${cx.nameType(type)}`;
    }
    case "union":
      return type.members[0] && inner(type.members[0]);
    case "array":
      return quote`[]`;
    case "record":
      return type.key.kind === "string" || type.key.kind === "number" ? quote`{}` : undefined;
    case "map":
    case "set":
      return quote`new ${cx.global(type.kind === "map" ? "Map" : "Set")}()`;
    case "date":
      return quote`new ${cx.global("Date")}(0)`;
    case "typedArray":
    case "buffer":
      return quote`new ${cx.global(type.name)}(${type.name === "DataView" ? quote`new ${cx.global("ArrayBuffer")}(0)` : 0})`;
    case "tuple": {
      const elements = type.elements.slice(0, type.required).map(inner);
      return elements.includes(undefined) ? undefined : quote`[#(${elements}),*]`;
    }
    case "object": {
      const fields = type.fields.filter((field) => !field.optional || field.options(defaults));
      // A value that a field gives itself is code of its own file, which only its own `default` can run.
      const values = fields.map((field) => (field.options(defaults) ? undefined : inner(field.type)));
      return values.includes(undefined) ? undefined : quote`{ #(${fields.map(({ key }) => key)}: ${values}),* }`;
    }
    case "class":
      return named && type.declaration.constructible ? quote`new ${named}()` : undefined;
    default:
      return undefined;
  }
}
