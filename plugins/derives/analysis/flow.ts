// Where a value may end up, as far as the code around it tells.

import type * as t from "@babel/types";
import { bare, isCall, isClosure, isFunction, isMember, keyName, memberName, type Syntax } from "./syntax.js";

/** Methods of arrays, strings and promises that call their first argument, and put it into no state. */
export const PASSING_METHODS =
  /^(?:map|flatMap|forEach|filter|find(?:Last)?(?:Index)?|some|every|reduce(?:Right)?|sort|toSorted|then|catch|finally)$/;
export const MAPPING_METHODS = /^(?:map|flatMap|from)$/;
const PUTTING_METHODS = /^(?:push|unshift|splice|set|add|replace)$/;
const GETTING_METHODS = /^(?:get|at|find|values|entries)$/;
/** Those whose result holds their arguments. */
const HOLDING_METHODS = /^(?:concat|assign|freeze|seal|of|from|with|toSpliced)$/;
const HOLDING_NODES = /^(?:(?:Logical|Array|Object)Expression|ObjectProperty|SpreadElement)$/;

/** An object that is given a value: by an assignment to its `key`, or as the argument at `position` of its method of that name. */
export interface Sink {
  readonly holder: t.Node;
  readonly key: string | undefined;
  readonly position?: number;
}

/** The sinks of a value, or of data that holds it. `result` stands for that of the function which is the whole of the code. */
export function sinksOf(node: t.Node, syntax: Syntax, seen = new Set<t.Node>()): (Sink | "result")[] {
  if (seen.size === seen.add(node).size) return [];
  const onward = (each: t.Node): (Sink | "result")[] => sinksOf(each, syntax, seen);
  const uses = (id: t.Node): (Sink | "result")[] => syntax.localOf(id)?.uses.flatMap(onward) ?? [];
  const value = syntax.dressed(node);
  const parent = syntax.parentOf(value);
  if (!parent) return [];
  if (node.type === "FunctionDeclaration") return uses(node.id!);
  if (parent.type === "VariableDeclarator") return uses(parent.id);
  if (parent.type === "ConditionalExpression" ? parent.test !== value : HOLDING_NODES.test(parent.type))
    return onward(parent);
  if (parent.type === "AssignmentExpression" && parent.right === value) {
    const target = bare(parent.left);
    return [
      ...(isMember(target) ? [{ holder: target.object, key: memberName(target) }] : uses(target)),
      ...onward(parent),
    ];
  }
  if (parent.type === "ReturnStatement" || (isFunction(parent) && parent.body === value)) {
    const fn = syntax.ancestorsOf(value).find(isFunction);
    return fn === syntax.root ? ["result"] : fn ? callsOf(fn, syntax).flatMap(onward) : [];
  }
  if (!isCall(parent)) return [];
  // What `new Function` gives is called for the function that it makes.
  if (parent.callee === value) return node.type === "NewExpression" ? onward(parent) : [];
  const [callee, position] = [bare(parent.callee), parent.arguments.indexOf(value as t.Expression)];
  if (parent.type === "NewExpression" || HOLDING_METHODS.test(memberName(callee) ?? "")) return onward(parent);
  return isMember(callee) ? [{ holder: callee.object, key: memberName(callee), position }] : [];
}

/** The calls that give what a function returns: of the class's method, of a local function, or of `map` with a callback. */
export function callsOf(fn: t.Function, syntax: Syntax): t.Node[] {
  const parent = syntax.parentOf(fn)!;
  if (isCall(parent))
    return parent.callee === fn || MAPPING_METHODS.test(memberName(parent.callee) ?? "") ? [parent] : [];
  const id = parent.type === "VariableDeclarator" ? parent.id : fn.type === "FunctionDeclaration" ? fn.id : undefined;
  const name = parent === syntax.root && "key" in fn ? keyName(fn.key) : undefined;
  const callees = (name === undefined ? id && syntax.localOf(id)?.uses : ownMembersIn(syntax).get(name)) ?? [];
  return callees.flatMap((callee) => {
    const call = syntax.parentOf(callee);
    return isCall(call) && call.callee === callee ? [call] : [];
  });
}

const ownMembers = new WeakMap<Syntax, Map<string | undefined, t.Node[]>>();

/** Each `this.name`, by that name. */
function ownMembersIn(syntax: Syntax): Map<string | undefined, t.Node[]> {
  if (!ownMembers.has(syntax)) {
    const byName = new Map<string | undefined, t.Node[]>();
    for (const node of syntax.nodes.filter((each) => isMember(each) && each.object.type === "ThisExpression"))
      (byName.get(memberName(node)) ?? byName.set(memberName(node), []).get(memberName(node))!).push(node);
    ownMembers.set(syntax, byName);
  }
  return ownMembers.get(syntax)!;
}

/** Whether a sink may keep a function, if its holder is one of the platform's. */
export function isKeeping(sink: Sink | "result"): boolean {
  return sink !== "result" && !(sink.position === 0 && PASSING_METHODS.test(sink.key ?? ""));
}

/** The way to an object from `this` or from a parameter. An element has no key. */
export interface Way {
  readonly root: t.Node;
  readonly keys: readonly (string | undefined)[];
}

export function wayTo(given: t.Node, syntax: Syntax, seen = new Set<t.Node>()): Way | undefined {
  const node = bare(given);
  const within = (outer: t.Node | null | undefined, ...keys: (string | undefined)[]): Way | undefined => {
    const way = outer && seen.size < seen.add(outer).size ? wayTo(outer, syntax, seen) : undefined;
    return way && { root: way.root, keys: [...way.keys, ...keys] };
  };
  if (node.type === "ThisExpression") return { root: node, keys: [] };
  if (isMember(node)) return within(node.object, memberName(node));
  if (isCall(node)) {
    const method = memberName(node.callee) ?? "";
    const { object } = node.callee as t.MemberExpression;
    return !GETTING_METHODS.test(method) ? undefined : method === "values" ? within(object) : within(object, undefined);
  }
  const local = syntax.localOf(node);
  if (!local || (!local.isParameter && local.declaration.type !== "VariableDeclarator")) return undefined;
  if (local.isParameter) return { root: local.id, keys: [] };
  const { id, init } = local.declaration as t.VariableDeclarator;
  const loop = syntax.ancestorsOf(local.declaration)[1];
  if (id === local.id) return loop?.type === "ForOfStatement" && !init ? within(loop.right, undefined) : within(init);
  const property = syntax.parentOf(local.id)!;
  const isKey =
    property.type === "ObjectProperty" && syntax.parentOf(property) === id && property.key.type === "Identifier";
  return isKey ? within(init, (property.key as t.Identifier).name) : undefined;
}

/** What `this.field[i] = x` or `this.field.push(x)` puts into a collection, at any depth, also through a variable. */
export function elementsPut(access: t.Node, syntax: Syntax, seen = new Set<t.Node>()): t.Node[] {
  if (seen.size === seen.add(access).size) return [];
  const holder = syntax.dressed(access);
  const member = syntax.parentOf(holder);
  const through = (pattern: t.Node | undefined): t.Node[] =>
    (pattern ? syntax.within(pattern) : [])
      .flatMap((id) => (syntax.localOf(id)?.id === id ? syntax.localOf(id)!.uses : []))
      .flatMap((each) => elementsPut(each, syntax, seen));
  if (member?.type === "VariableDeclarator" && member.init === holder) return through(member.id);
  if (member?.type === "ForOfStatement" && member.right === holder) return through(member.left);
  const use = isMember(member) && member.object === holder && syntax.parentOf(syntax.dressed(member));
  if (!use) return [];
  if (use.type === "AssignmentExpression") return syntax.targets.has(member) ? [use.right] : [];
  if (!isCall(use) || use.callee !== syntax.dressed(member)) return elementsPut(member, syntax, seen);
  const [method, [first]] = [memberName(member) ?? "", use.arguments];
  if (method === "forEach" || method === "borrowMut") return through(isClosure(first) ? first.params[0] : undefined);
  if (GETTING_METHODS.test(method)) return elementsPut(use, syntax, seen);
  return method === "fill" ? use.arguments.slice(0, 1) : PUTTING_METHODS.test(method) ? use.arguments.slice(-1) : [];
}

/** What may end up in the value of a literal, or be that of a choice. */
export function partsWithin(node: t.Node): readonly (t.Node | null)[] {
  if (node.type === "ArrayExpression") return node.elements;
  if (node.type === "ObjectExpression") return node.properties;
  if (node.type === "ObjectProperty") return [node.value];
  if (node.type === "SpreadElement") return [node.argument];
  if (node.type === "ConditionalExpression") return [node.consequent, node.alternate];
  return node.type === "LogicalExpression" ? [node.left, node.right] : [];
}
