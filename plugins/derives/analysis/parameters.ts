// Whether a value may have come through a parameter, or be a view of a buffer that has.

import type * as t from "@babel/types";
import { partsWithin } from "./flow.js";
import { bare, childrenOf, contains, isCall, isMember, memberName, type Local, type Syntax } from "./syntax.js";

const MEMORY_TYPES = /^(?:\w+\d(?:Clamped)?Array|(?:Shared)?ArrayBuffer(?:Like|View)?|Buffer|DataView)$/;

const tainted = new WeakMap<Local, boolean>();

/** Whether an expression uses a parameter of a method that may be an object, or a variable that was given such a value. */
export function usesParameter(value: t.Node, syntax: Syntax): boolean {
  return outerLocalsOf(value, syntax).some(
    (local) => tainted.get(local) ?? tainted.set(local, isFromParameter(local, syntax)).get(local)!,
  );
}

function outerLocalsOf(value: t.Node, syntax: Syntax): Local[] {
  return syntax
    .within(value)
    .flatMap((node) => syntax.localOf(node) ?? [])
    .filter(({ id }) => !contains(value, id));
}

function isFromParameter(start: Local, syntax: Syntax): boolean {
  const locals = new Set([start]);
  for (const { id, isParameter, declaration, writes } of locals) {
    const type = (id.typeAnnotation as t.TSTypeAnnotation | undefined)?.typeAnnotation;
    if (isParameter && (!type || !isPrimitiveType(type))) return true;
    if (isParameter) continue;
    const loop = syntax.ancestorsOf(declaration)[1] as Partial<t.ForOfStatement> | undefined;
    const assigned = writes.map((write) => (syntax.parentOf(write) as Partial<t.AssignmentExpression>).right);
    for (const value of [(declaration as t.VariableDeclarator).init ?? loop?.right, ...assigned])
      for (const local of value ? outerLocalsOf(value, syntax) : []) locals.add(local);
  }
  return false;
}

/** What a value is a view of, or else that value itself. */
export function viewed(given: t.Node, syntax: Syntax, seen = new Set<t.Node>()): t.Node {
  const node = bare(given);
  const declaration = syntax.localOf(node)?.declaration;
  const inner = declaration?.type === "VariableDeclarator" ? declaration.init : memoryUnder(node);
  return inner && seen.size < seen.add(inner).size ? viewed(inner, syntax, seen) : node;
}

/** Whether a value is a parameter that is declared as a buffer, or is a view of one. */
export function isGivenMemory(node: t.Node, syntax: Syntax): boolean {
  const local = syntax.localOf(viewed(node, syntax));
  const type = local?.isParameter && (local.id.typeAnnotation as t.TSTypeAnnotation | undefined)?.typeAnnotation;
  return (
    Boolean(type) &&
    childrenOf(type as t.Node).some((each) => each.type === "Identifier" && MEMORY_TYPES.test(each.name))
  );
}

export function holdsGivenMemory(node: t.Node, syntax: Syntax): boolean {
  return isGivenMemory(node, syntax) || partsWithin(bare(node)).some((each) => each && holdsGivenMemory(each, syntax));
}

/** What an expression takes the memory of, if it may be a view. */
function memoryUnder(node: t.Node): t.Node | undefined {
  if (!isCall(node)) return isMember(node) && memberName(node) === "buffer" ? node.object : undefined;
  const [method, [first]] = [memberName(node.callee), node.arguments];
  if (method === "subarray") return (node.callee as t.MemberExpression).object;
  return node.type === "NewExpression" || (method === "from" && first && memberName(first) === "buffer")
    ? first
    : undefined;
}

function isPrimitiveType(type: t.TSType): boolean {
  if (type.type === "TSUnionType") return type.types.every(isPrimitiveType);
  const name = type.type === "TSTypeReference" && type.typeName.type === "Identifier" ? type.typeName.name : type.type;
  return /^TS(?:Number|String|Boolean|BigInt|Null|Undefined)Keyword$|^TSLiteralType$|^[uif]\d+$/.test(name);
}
