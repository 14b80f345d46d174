import { describeType, type Constant, type Context, type Field, type Span } from "../../macro/api.js";
import { camelCase, kebabCase } from "../spelling.js";
import { property, type PropertyUse } from "../attributes.js";
import { kindOf, type Kind } from "./kinds.js";

/** One `@property`, by its names. */
export interface Named {
  readonly field: Field;
  readonly use: PropertyUse;
  readonly name: string;
  /** Its key in the argument of `create`. */
  readonly key: string;
  /** Where its name comes from. */
  readonly span: Span;
}

/** One `@property`, with its kind. */
export interface Property extends Named {
  readonly kind: Kind;
  readonly default: Constant | undefined;
}

/** The names of the properties among some fields, which may be those of another file. */
export function readNames(fields: readonly Field[]): Named[] {
  return fields.flatMap((field) =>
    field.attributes(property).map((use) => {
      const { rename } = use.options;
      const key = rename === undefined ? field.name.replace(/^#/, "") : camelCase(rename);
      return {
        field,
        use,
        name: rename ?? kebabCase(field.name),
        key,
        span: rename === undefined ? field.span : use.spanOf("rename"),
      };
    }),
  );
}

/** Adds the kind and the default. A property that has no kind is reported and left out. */
export function readProperty(named: Named, cx: Context): Property | undefined {
  const { field, use } = named;
  if (field.parameter || field.computed || field.abstract) {
    const what = field.parameter
      ? "a constructor's parameter"
      : field.computed
        ? "a field with a computed name"
        : "an abstract field";
    cx.error(use.span, `A property cannot be ${what}.`, {
      code: "QD2106",
      help: "declare it as a plain field of the class.",
    });
    return undefined;
  }
  const kind = kindOf(field, use, cx);
  if (!kind) return undefined;
  return {
    ...named,
    kind,
    default: use.options.bit === undefined ? defaultOf(named, kind, cx) : defaultOfBit(named, kind, cx),
  };
}

function reportUnfit({ name }: Named, at: Span | NonNullable<Field["initializer"]>, range: string, cx: Context): void {
  cx.error(at, `The default of \`${name}\` is out of range: it has to be ${range}.`, {
    code: "QD2104",
    help: "give a constant that fits, or change the field's type.",
  });
}

function defaultOf(named: Named, kind: Kind, cx: Context): Constant | undefined {
  const { field, use } = named;
  const given = use.options.default;
  if (given && !kind.fit) {
    cx.error(use.spanOf("default"), `A property of type \`${describeType(field.type)}\` has no default.`, {
      code: "QD2105",
      help: "remove `default`: a link or a backend starts unset.",
    });
  } else if (given && field.initializer) {
    cx.clash(
      use.spanOf("default"),
      field.initializer,
      `\`${field.name}\` has both an initializer and the option \`default\`.`,
      {
        code: "QD2107",
        help: "keep the initializer: it is the default.",
      },
    );
  }
  const source = given ?? field.initializer;
  const value = given ? cx.evaluate(given) : field.constant;
  if (!source || !kind.fit || (!given && (value === undefined || value === null))) return undefined;
  const fitted = value === undefined ? undefined : kind.fit(value);
  if (fitted === undefined && !use.options.info)
    reportUnfit(named, source, value === undefined ? `${kind.range!}, known at compile time` : kind.range!, cx);
  return fitted;
}

function defaultOfBit(named: Named, kind: Kind, cx: Context): boolean | undefined {
  const { field, use } = named;
  const { default: given, bit = 0 } = use.options;
  const start = field.initializer ? field.constant : 0;
  const fitted = start === undefined || !kind.scalar ? undefined : kind.fit?.(start);
  if (start !== undefined && kind.scalar && fitted === undefined)
    reportUnfit({ ...named, name: field.name }, field.initializer!, kind.range!, cx);
  if (!given)
    return fitted === undefined || bit < 0 || bit > 63 ? undefined : ((BigInt(fitted!) >> BigInt(bit)) & 1n) === 1n;
  const value = cx.evaluate(given);
  if (typeof value === "boolean") return value;
  reportUnfit(named, given, "`true` or `false`", cx);
  return undefined;
}
