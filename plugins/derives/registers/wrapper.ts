import { defineDerive, quote, quoteSpanned } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Field, Tokens, TypeShape } from "../../macro/api.js";

export const Wrapper: Derive = defineDerive({ name: "Wrapper", provides: ["Wrapper"], on: ["class"], expand });

function isOpaque(type: TypeShape): boolean {
  return type.kind === "class" && type.declaration.builtin && type.declaration.name === "Opaque";
}

function expand(input: DeriveInput, cx: Context): Expansion | undefined {
  const [field, extra] = input.fields;
  if (!field || extra || input.base || input.abstract) {
    const found = extra
      ? `${input.fields.length} fields`
      : input.base
        ? "a base class"
        : field
          ? "no instances"
          : "no field";
    cx.error(extra ?? input, `\`Wrapper\` needs a class of exactly one field, and \`${input.name}\` has ${found}.`, {
      code: "QD2407",
      help: "keep one field, no base class and no `abstract`. Put anything else in a class that holds the wrapper.",
    });
    return undefined;
  }

  const code = quoteSpanned(field);
  const self = quote`${input.ident}${input.generics.arguments}`;
  const type = rawTypeOf(field, cx);
  const own = field.access(quote`this`);
  const saving = code`
    /** In a save state, it stands as its field. */
    toSavedValue(): ${type} {
      return ${own};
    }

    loadSavedValue(raw: ${type}): void {
      ${assignable(field, own)} = raw;
    }`;
  const making = code`fromSavedValue${input.generics.parameters}(raw: ${type}): ${self} {
    return ${input.ident}.fromRaw${input.generics.arguments}(raw);
  }`;
  return {
    statics: code`
      /** Wraps \`raw\`, without copying it. */
      fromRaw${input.generics.parameters}(raw: ${type}): ${self} {
        ${construction(input, field, self, cx)}
      }

      ${isOpaque(field.type) ? undefined : making}`,
    members: code`
      /** What it wraps. */
      asRaw(): ${type} {
        return ${own}${isOpaque(field.type) ? quote`.get()` : undefined};
      }

      ${isOpaque(field.type) ? undefined : saving}`,
  };
}

function assignable({ readonly, optional }: Field, target: Tokens): Tokens {
  return readonly || optional ? quote`(${target} as unknown)` : target;
}

/** The type as the user wrote it, where they did: the resolver cannot name a foreign one. */
function rawTypeOf({ type, annotation, initializer, optional }: Field, cx: Context): Tokens {
  if (type.kind !== "class" || !isOpaque(type)) {
    const written = annotation ? quote`${annotation}` : cx.nameType(type);
    return optional ? quote`${written} | undefined` : written;
  }
  if (annotation && type.alias) return quote`${cx.global("ReturnType")}<${annotation}["get"]>`;
  const named = annotation ?? initializer;
  const list =
    named?.type === "TSTypeReference" || named?.type === "NewExpression"
      ? (named.typeParameters as Field["node"] | undefined)
      : undefined;
  const argument = list?.type === "TSTypeParameterInstantiation" ? list.params[0] : undefined;
  return argument ? quote`${argument}` : cx.nameType(type.typeArguments[0]!);
}

function construction(input: DeriveInput, field: Field, self: Tokens, cx: Context): Tokens {
  const valueFor = (type: TypeShape): Tokens =>
    type.kind === "class" && isOpaque(type)
      ? quote`new ${cx.nameValue(type.declaration) ?? cx.import("qderive", "Opaque")}(raw)`
      : quote`raw`;
  const [first, second] = input.parameters ?? [];
  if (second && !second.optional) {
    cx.error(second.span, `\`fromRaw\` has one value to give the constructor of \`${input.name}\`, which needs more.`, {
      code: "QD2407",
      help: "give this parameter a default.",
    });
  }
  if (first && (field.parameter || !first.optional))
    return quote`return new ${self}(${valueFor(field.parameter ? field.type : first.type)});`;
  return quote`
    const wrapper = new ${self}();
    ${assignable(field, field.access(quote`wrapper`))} = ${valueFor(field.type)};
    return wrapper;`;
}
