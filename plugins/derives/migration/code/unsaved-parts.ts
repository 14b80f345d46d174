// Warns where a class makes a part that has state, and that a save would take for the host's.

import type * as t from "@babel/types";
import { fieldsOf, isFunctionField, lower, savedValueOf, splitNullish } from "../../../macro/api.js";
import { originsIn } from "../../analysis/class-code.js";
import { typesIn } from "../../analysis/reach.js";
import { bare, contains, isClosure, Syntax } from "../../analysis/syntax.js";
import type { StateField } from "../collect-fields.js";
import { ancestryOf } from "../saved-class.js";
import type { SiteFinder } from "./sites.js";
import { isSettled } from "./variables.js";

export function warnOfUnsavedParts(finder: SiteFinder, fields: readonly StateField[]): void {
  const { input, cx, syntax } = finder;
  for (const { field } of fields.filter(({ owner }) => owner === input)) {
    for (const given of originsIn(input, cx).useOf(field).values) {
      const declaration = syntax.localOf(bare(given))?.declaration;
      const value = bare((declaration?.type === "VariableDeclarator" && declaration.init) || given);
      if (value.type !== "NewExpression" && value.type !== "CallExpression") continue;
      if (value.callee.type !== "Identifier" || syntax.localOf(value.callee)) continue;
      const { name } = value.callee;
      // Where the field's type names the class, that is an error already.
      const isNamed = (): boolean =>
        typesIn(lower(splitNullish(field.type).present), ({ kind }) => kind !== "instance").some(
          (each) => each.declaration?.name === name,
        );
      if (value.type === "NewExpression" ? !lacksDerive(value, finder) || isNamed() : !keepsVariable(name, finder))
        continue;
      const [cause, help] =
        value.type === "NewExpression"
          ? [`\`${name}\` does not derive ToMigrationState`, `derive it on \`${name}\`.`]
          : [
              `\`${name}\` keeps it in a variable that a closure captures`,
              `add \`moduleState\` to the file of \`${name}\`.`,
            ];
      cx.warn(value.callee, `No save holds the state of what is put into \`${field.name}\` here: ${cause}.`, {
        code: "QD2256",
        help,
      });
    }
  }
}

function lacksDerive(value: t.NewExpression, { cx }: SiteFinder): boolean {
  const type = cx.typeOf(value);
  if (type.kind !== "class" || type.declaration.ambient || ancestryOf(type).described || savedValueOf(type))
    return false;
  return fieldsOf(type).some((field) => !isFunctionField(field));
}

/** Whether a function of a module makes a closure over a variable that is assigned again. */
function keepsVariable(name: string, { cx }: SiteFinder): boolean {
  const info = cx.lookUp(name);
  const definition = info && (info.from === undefined || info.from.startsWith(".")) ? info.definition : undefined;
  const fn = definition?.type === "VariableDeclarator" && definition.init ? bare(definition.init) : definition;
  if (!isClosure(fn) || info!.hasModuleState) return false;
  const code = new Syntax(fn);
  return code.nodes.some((node) => {
    const local = node.type === "Identifier" ? code.localOf(node) : undefined;
    const closure = local?.writes.length ? code.ancestorsOf(node).find((each) => "params" in each) : undefined;
    const isPassing = closure && code.parentOf(closure)?.type === "CallExpression";
    return closure !== undefined && !isPassing && !contains(closure, local!.id) && !isSettled(local!, closure, code);
  });
}
