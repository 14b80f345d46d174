// Warns where a class makes a part that has state, and that a save would take for the host's.

import type * as t from "@babel/types";
import {
  describeType,
  fieldsOf,
  isFunctionField,
  lower,
  savedValueOf,
  splitNullish,
  type Field,
} from "../../../macro/api.js";
import { originsIn } from "../../analysis/class-code.js";
import { typesIn } from "../../analysis/reach.js";
import { bare } from "../../analysis/syntax.js";
import type { StateField } from "../collect-fields.js";
import { ancestryOf } from "../saved-class.js";
import { helpersAt, keepsVariable, resultsOf } from "./helpers.js";
import { textOf, type SiteFinder } from "./sites.js";

/** Gives the values that it has warned of. */
export function warnOfUnsavedParts(finder: SiteFinder, fields: readonly StateField[]): Set<t.Node> {
  const { input, cx, syntax } = finder;
  const warned = new Set<t.Node>();
  for (const { field } of fields.filter(({ owner }) => owner === input)) {
    for (const given of originsIn(input, cx).useOf(field).values) {
      const declaration = syntax.localOf(bare(given))?.declaration;
      const value = bare((declaration?.type === "VariableDeclarator" && declaration.init) || given);
      if (value.type !== "NewExpression" && value.type !== "CallExpression") continue;
      const [cause, help] = lossIn(value, field, finder) ?? [];
      if (!help) continue;
      warned.add(given);
      cx.warn(value.callee, `No save holds the state of what is put into \`${field.name}\` here: ${cause}.`, {
        code: "QD2256",
        help,
      });
    }
  }
  return warned;
}

/** Why no save holds what an expression makes, and what to do about that. */
function lossIn(
  value: t.NewExpression | t.CallExpression,
  field: Field,
  finder: SiteFinder,
): [cause: string, help: string] | undefined {
  const { cx, syntax } = finder;
  const callee = bare(value.callee);
  if (callee.type === "ClassExpression")
    return ["its class has no name", "declare the class, and derive ToMigrationState on it."];
  if (callee.type !== "Identifier" || syntax.localOf(callee)) return undefined;
  const { name } = callee;
  const helper =
    value.type === "CallExpression" ? helpersAt(callee, { code: syntax, isNear: true }, cx)?.[0] : undefined;
  if (helper && keepsVariable(helper))
    return [
      `\`${name}\` keeps it in a variable that a closure captures`,
      `add \`moduleState\` to the file of \`${name}\`.`,
    ];
  const isLater = originsIn(finder.input, cx).isLater(value);
  const base = value.type === "NewExpression" && isLater ? baseMadeFor(value, field, finder) : undefined;
  if (base)
    return [
      `a load would make it as a plain \`${base}\``,
      "make it in a constructor, or derive ToMigrationState on a class for it.",
    ];
  // Only in this file can the class of a helper's result be looked up.
  const made = value.type === "NewExpression" ? [value] : helper?.isNear ? resultsOf(helper) : [];
  for (const each of made) {
    if (each.type !== "NewExpression" || each.callee.type !== "Identifier" || !lacksDerive(each, finder)) continue;
    const className = each.callee.name;
    // Where the field's type names the class, that is an error already.
    if (declares(field, className)) continue;
    return [`\`${className}\` does not derive ToMigrationState`, `derive it on \`${className}\`.`];
  }
  return undefined;
}

function declares({ type }: Field, className: string): boolean {
  const types = typesIn(lower(splitNullish(type).present), ({ kind }) => kind !== "instance");
  return types.some(({ declaration }) => declaration?.name === className);
}

/** What a load would make in the place of an object, where a save does not say what is special about that. */
function baseMadeFor(value: t.NewExpression, field: Field, { cx, input }: SiteFinder): string | undefined {
  if (/\bnew (?:SharedArrayBuffer\(|ArrayBuffer\(.*\bmaxByteLength\b)/s.test(textOf(value, input)))
    return "ArrayBuffer";
  const type = cx.typeOf(value);
  const { undescribed, described, opaque } = ancestryOf(type);
  const adds = undescribed.some(({ declaration }) => declaration.members.some(({ kind }) => kind !== "constructor"));
  if (type.kind !== "class" || !adds || declares(field, type.declaration.name)) return undefined;
  const isData = opaque && /^(?:array|set|map|date|typedArray)$/.test(opaque.kind);
  return described?.declaration.name ?? (isData ? describeType(opaque) : undefined);
}

function lacksDerive(value: t.NewExpression, { cx }: SiteFinder): boolean {
  const type = cx.typeOf(value);
  if (type.kind !== "class" || type.declaration.ambient || ancestryOf(type).described || savedValueOf(type))
    return false;
  return fieldsOf(type).some((field) => !isFunctionField(field));
}
