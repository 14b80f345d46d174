import { descendsFrom, describeType, quote, SCALARS, splitNullish } from "../../macro/api.js";
import type { Constant, Context, Field, ScalarInfo, Tokens, TypeShape } from "../../macro/api.js";
import { helper } from "../code.js";
import { typeNameOf } from "../object.js";
import { kebabCase } from "../spelling.js";
import type { PropertyUse } from "../attributes.js";

/** What the derive has to know of one kind of property. */
export interface Kind {
  /** Its `PropertyType`. */
  readonly code: Tokens;
  /** What `create` takes for it. */
  readonly accepts: Tokens;
  /** For an integer. */
  readonly scalar?: ScalarInfo;
  /** The values that a default may have, in words. A kind without them has no default. */
  readonly range?: string;
  /** A constant as this kind holds it, or `undefined` where it does not fit. */
  readonly fit?: (value: Constant) => Constant | undefined;
}

const ANY_VALUE = { range: "any value", fit: (value: Constant): Constant => value };

/** The kind of a field's property, or `undefined` after reporting that it has none. */
export function kindOf(field: Field, use: PropertyUse, cx: Context): Kind | undefined {
  const { info } = use.options;
  if (info) {
    const type = cx.nameType(field.type);
    const checked =
      field.type.kind === "unknown"
        ? info
        : quote`${info} satisfies ${cx.importType("qderive", "PropertyType")}<${type}>`;
    return { code: quote`() => ${checked}`, accepts: type, ...ANY_VALUE };
  }
  const { present, null: isNullable } = splitNullish(field.type);
  const kind = present.kind === "class" ? objectKind(present, isNullable, cx) : valueKind(present, cx);
  if (kind) return kind;

  const cause =
    present.kind === "unknown"
      ? `: ${present.reason}`
      : descendsFrom(present, "QomObject")
        ? ": the name of its type is not known"
        : "";
  cx.error(field, `\`${field.name}\` cannot be a property of type \`${describeType(field.type)}\`${cause}.`, {
    code: "QD2106",
    help: "annotate it with a scalar such as `u32` or `u64`, `boolean`, `string`, an enum, a class that derives `Object`, or `CharBackend`; or give `info`.",
  });
  return undefined;
}

function valueKind(type: TypeShape, cx: Context): Kind | undefined {
  const primitive = (name: "boolean" | "string" | "number", code: string, accepts: Tokens): Kind => ({
    code: helper(cx, code),
    accepts,
    range: name === "number" ? "a finite number" : `a ${name}`,
    fit: (value) => (typeof value === name && (name !== "number" || Number.isFinite(value)) ? value : undefined),
  });
  if (type.kind === "boolean") return primitive("boolean", "boolProperty", quote`boolean`);
  if (type.kind === "string") return primitive("string", "stringProperty", quote`string`);
  if (type.kind === "scalar" && SCALARS[type.name].range) return integerKind(SCALARS[type.name], cx);
  if (type.kind === "scalar" || type.kind === "number") return primitive("number", "numberProperty", quote`number`);

  const members = membersOf(type);
  if (!members?.length) return undefined;
  const name = type.kind === "enum" || type.alias ? describeType(type) : "str";
  const pairs = members.map(([text, value]) => quote`[${text}, ${value}]`);
  return {
    code: quote`${helper(cx, "enumProperty")}(${name}, [#(${pairs}),*])`,
    accepts: cx.nameType(type),
    range: `a member of \`${describeType(type)}\``,
    fit: (value) => members.find(([, each]) => each === value)?.[1],
  };
}

/** The values of an enum or a union of literals, each with its name in `-device` text. */
function membersOf(type: TypeShape): (readonly [name: string, value: Constant])[] | undefined {
  if (type.kind === "literal") return [[String(type.value), type.value]];
  const parts =
    type.kind === "union"
      ? type.members.map(membersOf)
      : type.kind === "enum"
        ? type.variants.map(({ name, value }) =>
            value === undefined ? undefined : [[typeof value === "string" ? value : kebabCase(name), value] as const],
          )
        : [undefined];
  return parts.every((part) => part !== undefined) ? parts.flat() : undefined;
}

function integerKind(scalar: ScalarInfo, cx: Context): Kind {
  const [min, max] = scalar.range!;
  return {
    code: quote`${helper(cx, "integerProperty")}(${scalar.qemu})`,
    accepts: scalar.primitive === "bigint" ? quote`bigint | number` : quote`number`,
    scalar,
    range: `an integer from ${min} to ${max}`,
    fit(value) {
      const integer = typeof value === "bigint" || Number.isSafeInteger(value) ? BigInt(value as number) : undefined;
      if (integer === undefined || integer < min || integer > max) return undefined;
      return scalar.primitive === "bigint" ? integer : Number(integer);
    },
  };
}

function objectKind(type: TypeShape & { kind: "class" }, isNullable: boolean, cx: Context): Kind | undefined {
  if (descendsFrom(type, "CharBackend")) {
    return { code: helper(cx, "chardevProperty"), accepts: quote`${cx.importType("qderive/hw", "Chardev")} | string` };
  }
  const typeName = typeNameOf(type.declaration);
  if (typeName === undefined) return undefined;
  return {
    code: quote`${helper(cx, "linkProperty")}(${typeName}#(, ${isNullable ? null : undefined})?)`,
    accepts:
      type.typeArguments.length > 0
        ? quote`${cx.importType("qderive", "QomObject")} | string`
        : quote`${cx.nameType(type)} | string`,
  };
}
