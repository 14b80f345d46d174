// What Debug, Clone, PartialEq and Default all have to know of a type.

import { classChain, ident, levelsOf, partsOf, quote, storedFields } from "../macro/api.js";
import type { Context, Derive, DeriveInput, Field, Quotable, Tokens, TypeShape } from "../macro/api.js";

/** The fields that one derive has to cover. */
export interface Subject {
  /** Those of the bases that lack the derive come first. */
  readonly fields: readonly Field[];
  /** A base class has the derive, and covers the fields above. */
  readonly hasSuper: boolean;
  /** The declared type, with its type arguments. */
  readonly type: Tokens;
  access(field: Field, object: Quotable): Tokens;
}

/** Whether a type has a derive: by its source, or by the member that the derive writes. */
export function hasDerive(declaration: DeriveInput, derive: Derive, member: string): boolean {
  return declaration.derives(derive) || declaration.members.some(({ name }) => name === member);
}

/** With `needsAll`, a `#private` field of a base that lacks the derive is an error. Otherwise it is left out. */
export function subjectOf(input: DeriveInput, derive: Derive, member: string, cx: Context, needsAll = true): Subject {
  const levels = input.kind === "class" ? levelsOf(input.type).slice(0, -1) : [];
  const end = levels.findLastIndex(({ declaration }) => declaration && hasDerive(declaration, derive, member));
  const inherited = levels.slice(end + 1).flatMap(({ fields }) => fields);
  const top = classChain(input.type).at(-1)?.base;
  if (end < 0 && needsAll && top?.kind === "unknown" && !top.global) {
    cx.warn(
      input.base!.span,
      `\`${derive.name}\` leaves out the fields of the base class \`${top.text}\`: ${top.reason}.`,
      {
        code: "QD2255",
        help: "if it has any, extend a class that can be seen into, or declare its fields here with `declare`.",
      },
    );
  }
  const hidden = inherited.find(({ accessibility }) => accessibility === "#private");
  if (hidden && needsAll) {
    cx.error(
      input.base!.span,
      `\`${derive.name}\` cannot reach \`${hidden.name}\`, which is private to a base class.`,
      {
        code: "QD2301",
        help: `derive \`${derive.name}\` on that class too.`,
        related: { at: hidden, message: "It is declared here." },
      },
    );
  }
  const covered = new Set(levels.slice(0, end + 1).flatMap(({ fields }) => fields.map(({ name }) => name)));
  const own = input.kind === "class" ? storedFields(input) : input.type.kind === "object" ? input.type.fields : [];
  const reachable = [...inherited.filter(({ accessibility }) => accessibility !== "#private"), ...own];
  const fields = reachable.filter(
    (field) => !field.abstract && (field.accessibility === "#private" || !covered.has(field.name)),
  );
  return {
    fields: [...new Map(fields.map((field) => [field.name, field])).values()],
    hasSuper: end >= 0,
    type: quote`${input.ident}${input.generics.arguments}`,
    access: (field, object) =>
      field.accessibility === "private" && inherited.includes(field)
        ? quote`${object}[${field.name}]`
        : field.access(object),
  };
}

/** The types of the values in a type, through its collections and unions. */
export function leavesOf(type: TypeShape, seen?: Set<TypeShape>): TypeShape[] {
  if (PRIMITIVES.has(type.kind)) return [type];
  if (seen?.has(type)) return [];
  (seen ??= new Set()).add(type);
  const parts = /^(?:union|tuple|map|array|set)$/.test(type.kind) ? partsOf(type).map((part) => part.type) : undefined;
  return parts ? parts.flatMap((part) => leavesOf(part, seen)) : [type];
}

const PRIMITIVES = new Set(["scalar", "number", "bigint", "boolean", "string", "null", "undefined", "literal", "enum"]);

/** Whether a type's values are all primitives. */
export function isPrimitive(type: TypeShape): boolean {
  return type.kind === "union" ? type.members.every(isPrimitive) : PRIMITIVES.has(type.kind);
}

/** Whether a type is an object with its fields and no other key. */
export function isStruct(type: TypeShape): boolean {
  return type.kind === "object" && !type.indexes?.length;
}

/** A plain object carries no methods, so where a field's are of one type that has the derive, its function is passed along. */
export function plainFunction({ type }: Field, derive: Derive, name: string, cx: Context): Tokens | undefined {
  if (isPrimitive(type)) return undefined;
  const [only, other] = leavesOf(type).filter(
    ({ kind }) => kind === "object" || kind === "record" || kind === "parameter" || kind === "unknown",
  );
  const declaration = only?.kind === "object" && !other ? (only.alias?.declaration ?? only.declaration) : undefined;
  const owner = declaration?.derives(derive) ? cx.nameValue(declaration) : undefined;
  return owner && quote`${owner}.${ident(name)}`;
}
