// What Debug, Clone, PartialEq and Default all have to know of a type.

import { classChain, levelsOf, quote, storedFields } from "../macro/api.js";
import type { Context, Derive, DeriveInput, Field, Quotable, Tokens } from "../macro/api.js";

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

/** Whether a type provides what a derive does: by its source, or by having the instance member that the derive writes. */
export function hasDerive(declaration: DeriveInput, derive: string, member: string): boolean {
  return declaration.provides(derive) || declaration.members.some((each) => each.name === member && !each.static);
}

/** With `needsAll`, a `#private` field of a base that lacks the derive is an error. Otherwise it is left out. */
export function subjectOf(input: DeriveInput, derive: Derive, member: string, cx: Context, needsAll = true): Subject {
  const levels = input.kind === "class" ? levelsOf(input.type).slice(0, -1) : [];
  const end = levels.findLastIndex(
    ({ declaration }) => declaration && hasDerive(declaration, derive.provides?.[0] ?? derive.name, member),
  );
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
