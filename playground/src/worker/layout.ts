import type { Shape } from "../../../plugins/derives/migration/wire.js";
import { SCALARS, type ScalarName } from "../../../plugins/macro/api.js";
import type { Places, SavedType } from "../../../plugins/schema/extract.js";
import { entryOf, type SchemaSection, type SchemaType } from "../../../plugins/schema/model.js";
import type { Layout, Row } from "../messages.js";

type Size = number | undefined;

const SIZES: Readonly<Record<string, number>> = { bool: 1, date: 8, null: 0, undefined: 0 };

const sum = (sizes: readonly Size[]): Size =>
  sizes.reduce((all, each) => (all === undefined || each === undefined ? undefined : all + each), 0);

/** For each saved class, where its fields lie in a bare payload. */
export function layoutsOf(saved: readonly SavedType[]): Layout[] {
  const measurer = new Measurer(saved);
  return saved.map(({ name, type }) => {
    let offset: Size = 0;
    const rows = measurer.rowsOf(name).map((row) => {
      const placed = { ...row, offset };
      offset = sum([offset, row.isOptional ? undefined : row.size]);
      return placed;
    });
    return { title: `${name}, version ${type.version}${offset === undefined ? "" : `: ${offset} bytes`}`, rows };
  });
}

/** A conditional field, or the last row of a subsection, may be absent, and so moves all after it. */
type Unplaced = Omit<Row, "offset"> & { readonly isOptional?: boolean };

class Measurer {
  readonly #saved: ReadonlyMap<string, SavedType>;
  /** A type that is being measured has no size, which ends a recursive one. */
  readonly #sizes = new Map<unknown, Size>();
  readonly #rows = new Map<string, Unplaced[]>();

  constructor(saved: readonly SavedType[]) {
    this.#saved = new Map(saved.map((each) => [each.name, each]));
  }

  rowsOf(name: string): Unplaced[] {
    const known = this.#rows.get(name);
    if (known) return known;
    const unknown = [{ size: undefined, type: name, field: "(base class)", version: "", at: undefined }];
    const { type, places } = this.#saved.get(name) ?? {};
    this.#rows.set(name, unknown);
    if (!type || !places) return unknown;
    const subsections = Object.entries(type.subsections ?? {}).flatMap(([title, section]) =>
      [
        {
          size: 6 + new TextEncoder().encode(title).length,
          type: "subsection",
          field: title,
          version: String(section.version),
          at: undefined,
        },
        ...this.#sectionRows(section, type, places),
      ].map((row, index, { length }): Unplaced => (index === length - 1 ? { ...row, isOptional: true } : row)),
    );
    const rows = [
      ...(type.base === undefined ? [] : this.rowsOf(type.base)),
      ...this.#sectionRows(type, type, places),
      ...subsections,
    ];
    this.#rows.set(name, rows);
    return rows;
  }

  #sectionRows({ fields, minimumVersion }: SchemaSection, owner: SchemaType, places: Places): Unplaced[] {
    return fields.flatMap(({ name, type, since = minimumVersion, conditional = false, unusedBefore, unusedAfter }) => {
      const common = { version: `since ${since}`, at: places.fields.get(name)?.start, isOptional: conditional };
      const unused = (size: Size): Unplaced[] => (size ? [{ ...common, size, type: "zeros", field: "(unused)" }] : []);
      return [
        ...unused(unusedBefore),
        {
          ...common,
          size: this.#sizeOf(type, owner),
          type: nameOf(type),
          field: conditional ? `${name} (conditional)` : name,
        },
        ...unused(unusedAfter),
      ];
    });
  }

  #sizeOf(shape: Shape, owner: SchemaType): Size {
    if (typeof shape === "string")
      return (
        entryOf(SIZES, shape) ?? (Object.hasOwn(SCALARS, shape) ? SCALARS[shape as ScalarName].bits / 8 : undefined)
      );
    if (!this.#sizes.has(shape)) this.#sizes.set(shape, undefined).set(shape, this.#measure(shape, owner));
    return this.#sizes.get(shape);
  }

  #measure(shape: Exclude<Shape, string>, owner: SchemaType): Size {
    const inner = (part: Shape): Size => this.#sizeOf(part, owner);
    if (isList(shape))
      return shape[0] === "tuple"
        ? sum(shape[1].map(inner))
        : shape[0] === "object"
          ? sum(shape[1].map(([, part]) => inner(part)))
          : undefined;
    if ("values" in shape) return inner(shape.of);
    if ("named" in shape) return inner(owner.named![shape.named]!);
    if ("state" in shape)
      return shape.state === "clock"
        ? 8
        : sum(this.rowsOf(shape.state ?? "").map((row) => (row.isOptional ? undefined : row.size)));
    if ("parameter" in shape) return undefined;
    const { of, length } = shape;
    const element =
      typeof of === "string"
        ? Number(/\d+/.exec(of)?.[0] ?? 8) / 8
        : isList(of) && of[0] === "array"
          ? inner(of[1])
          : undefined;
    return element === undefined ? undefined : element * length;
  }
}

function isList(shape: Shape): shape is Extract<Shape, readonly unknown[]> {
  return Array.isArray(shape);
}

function nameOf(shape: Shape): string {
  if (typeof shape === "string") return shape;
  if (!isList(shape)) {
    if ("values" in shape) return nameOf(shape.of);
    if ("length" in shape) return `${nameOf(shape.of).replace(/\[\]$/, "")}[${shape.length}]`;
    return "named" in shape
      ? shape.named.replace(/Type\d*$/, "")
      : "state" in shape
        ? (shape.state ?? "state")
        : "type argument";
  }
  switch (shape[0]) {
    case "array":
      return `${nameOf(shape[1]).replace(/.* \| .*/, "($&)")}[]`;
    case "tuple":
      return `[${shape[1].map(nameOf).join(", ")}]`;
    case "union":
      return shape[1].map(nameOf).join(" | ");
    case "object":
      return `{ ${shape[1].map(([name]) => name).join(", ")} }`;
    default:
      return `${shape[0]}<${(shape.slice(1) as Shape[]).map(nameOf).join(", ")}>`;
  }
}
