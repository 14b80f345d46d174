// Which of a file's variables are state. A constant is, unless its type or the file's own code shows that nothing in it changes.

import type * as t from "@babel/types";
import { isFunctionField, partsOf, splitNullish } from "../../../macro/api.js";
import type { Context, DeriveInput, TypeShape, Variable } from "../../../macro/api.js";
import { originsIn } from "../../analysis/class-code.js";
import type { Origins } from "../../analysis/origins.js";
import { bare, isCall, isClosure, isMember, memberName } from "../../analysis/syntax.js";
import { migrationState, vmstate } from "../attributes.js";
import { depthOf } from "../holdings.js";

/** The methods of arrays, sets and maps that change nothing, and give out no more than the elements. */
const READING_METHODS =
  /^(?:at|get|has|includes|indexOf|lastIndexOf|join|keys|values|entries|slice|concat|map|filter|find(?:Last)?(?:Index)?|some|every|reduce|forEach)$/;

/** Those that are omitted stay in the list, where `omit` looks for them. */
export function stateAmong(
  variables: readonly Variable[],
  omit: readonly string[],
  input: DeriveInput,
  cx: Context,
): Variable[] {
  const origins = originsIn(input, cx);
  warnOfNamespaces(origins, cx);
  return variables.filter((variable) => {
    if (omit.includes(variable.name) || variable.options(migrationState)?.omit) return true;
    if (!variable.options(vmstate) && !mayChange(variable, origins)) return false;
    if (variable.accessibility !== "#private") return true;
    cx.error(variable, `\`${variable.name}\` cannot be saved: only its class can reach it.`, {
      code: "QD2206",
      help: "make it `private` in place of the `#`, or add its name to `omit`.",
    });
    return false;
  });
}

function mayChange(variable: Variable, origins: Origins): boolean {
  const { name, type, readonly, exported, initializer } = variable;
  const { syntax } = origins;
  const uses = origins.accessesOf(name).filter((use) => !origins.isInConstructor(use) || !syntax.targets.has(use));
  // Another file can assign a static, and no variable.
  const isAssigned = uses.some((use) => syntax.targets.has(use)) || (!readonly && (!name.includes(".") || exported));
  if (isAssigned) return true;
  const value = initializer && bare(initializer);
  if (
    variable.constant !== undefined ||
    isClosure(value) ||
    value?.type === "ClassExpression" ||
    isFunctionField(variable)
  )
    return false;
  if (value?.type === "RegExpLiteral" || isFrozen(type)) return false;
  return exported || !uses.every((use) => onlyReads(use, type, origins));
}

/** Whether a type lets nothing in its values be changed. */
function isFrozen(type: TypeShape, depth = 0): boolean {
  if (depthOf(type) === 0 || type.kind === "function") return true;
  const isFixed =
    type.kind === "union" ||
    ("readonly" in type && type.readonly) ||
    (type.kind === "object" &&
      !type.indexes?.length &&
      type.fields.every((field) => field.readonly || isFunctionField(field)));
  return isFixed && depth < 8 && partsOf(type).every((part) => isFrozen(part.type, depth + 1));
}

/** Whether a use of a value leaves it as it is, and lets nothing that could be changed get away. */
function onlyReads(use: t.Node, declared: TypeShape, origins: Origins): boolean {
  const { syntax } = origins;
  const { present: type } = splitNullish(declared);
  if (syntax.targets.has(use)) return origins.isInConstructor(use);
  if (isFrozen(type)) return true;
  const value = syntax.dressed(use);
  const user = syntax.parentOf(value)!;
  const isFlat = type.kind !== "class" && type.kind !== "unknown" && partsOf(type).every((part) => isFrozen(part.type));
  if (user.type === "UnaryExpression") return user.operator !== "delete";
  if (!isMember(user) || user.object !== value)
    return user.type === "BinaryExpression" || (isFlat && /^(?:SpreadElement|For(?:Of|In)Statement)$/.test(user.type));
  const name = memberName(user);
  const call = syntax.parentOf(user);
  if (isCall(call) && call.callee === user && !user.computed && type.kind !== "object")
    return isFlat && READING_METHODS.test(name ?? "");
  const isDeleted = call?.type === "UnaryExpression" && call.operator === "delete";
  if (type.kind === "class" || type.kind === "unknown" || isDeleted) return false;
  const parts =
    type.kind === "object" ? type.fields.filter((field) => name === undefined || field.name === name) : partsOf(type);
  const isSize = type.kind !== "object" && type.kind !== "record" && !user.computed;
  if (isSize) return !syntax.targets.has(user) && /^(?:length|size|byteLength)$/.test(name!);
  return (
    (!syntax.targets.has(user) || origins.isInConstructor(user)) &&
    parts.every((part) => onlyReads(user, part.type, origins))
  );
}

function warnOfNamespaces({ syntax }: Origins, cx: Context): void {
  for (const node of syntax.nodes) {
    const local = node.type === "Identifier" ? syntax.localOf(node) : undefined;
    if (local?.id !== node || local.scope.type !== "TSModuleBlock" || local.writes.length === 0) continue;
    cx.warn(node, `\`${local.id.name}\` changes, and no save holds it: it is declared in a namespace.`, {
      code: "QD2251",
      help: "if it is state, declare it at the top level of the file.",
    });
  }
}
