// What the functions of a module that a class calls give back and leave behind, as far as their code tells.

import type * as t from "@babel/types";
import type { Context } from "../../../macro/api.js";
import { isKeeping, MAPPING_METHODS, partsWithin, sinksOf, wayTo, type Sink } from "../../analysis/flow.js";
import { bare, childrenOf, contains, isCall, isClosure, isFunction, isMember } from "../../analysis/syntax.js";
import { keyName, memberName, rootOf, Syntax } from "../../analysis/syntax.js";
import { ancestryOf } from "../saved-class.js";
import { isSettled } from "./variables.js";

/** One of the program's own functions, of which no save holds what it makes. */
export interface Helper {
  readonly code: Syntax;
  /** It is in the class's own file, so the names in it can be looked up. */
  readonly isNear: boolean;
  /** It is a method of another derived class, so a save holds its closures after all. */
  readonly isDerived?: boolean;
}

const codes = new WeakMap<t.Node, Syntax>();

export function helperOf(fn: t.Node, isNear: boolean): Helper {
  return { code: codes.get(fn) ?? codes.set(fn, new Syntax(fn)).get(fn)!, isNear };
}

const tables = new WeakMap<t.Node, Map<string | undefined, t.Node[]>>();

/** The functions in some code that stand under a key, or with none all the outermost. */
export function functionsIn(owner: t.Node, key: string | undefined): readonly t.Node[] {
  if (!tables.has(owner)) {
    const byKey = new Map<string | undefined, t.Node[]>([[undefined, outermostIn(owner)]]);
    for (const node of helperOf(owner, false).code.nodes) {
      const name = "key" in node ? keyName(node.key) : undefined;
      if (name !== undefined) (byKey.get(name) ?? byKey.set(name, []).get(name)!).push(...outermostIn(node));
    }
    tables.set(owner, byKey);
  }
  return tables.get(owner)!.get(key) ?? [];
}

function outermostIn(node: t.Node): t.Node[] {
  return isFunction(node) ? [node] : childrenOf(node).flatMap(outermostIn);
}

/** The name of a module or of the platform from which an expression starts, also through variables and a collection's `get`. */
function startOf(given: t.Node, code: Syntax, seen = new Set<t.Node>()): t.Identifier | undefined {
  const root = rootOf(given);
  const { init } = (code.localOf(root)?.declaration ?? {}) as Partial<t.VariableDeclarator>;
  const outer = isCall(root) && (root.type === "NewExpression" || isMember(root.callee)) ? root.callee : init;
  if (!outer) return code.isFree(root) ? (root as t.Identifier) : undefined;
  return seen.size < seen.add(outer).size ? startOf(outer, code, seen) : undefined;
}

/**
 * The code of a name: its definition, and the class of which that is an instance. It is empty where a save holds the closures of that
 * code, or there is none, and `undefined` where it cannot be read.
 */
function definitionsOf(id: t.Identifier, cx: Context): Helper[] | undefined {
  const info = cx.lookUp(id.name);
  if (!info || /^qderive(?:\/|$)/.test(info.from ?? "")) return id.name === "eval" ? undefined : [];
  const definition = (info.from ?? ".").startsWith(".") ? info.definition : undefined;
  if (!definition || definition.type === "TSDeclareFunction") return undefined;
  const instance = { ...id, type: "NewExpression", callee: id, arguments: [] } as unknown as t.NewExpression;
  if (info.hasModuleState || (definition.type === "ClassDeclaration" && ancestryOf(cx.typeOf(instance)).described))
    return [];
  const isNear = info.from === undefined;
  const value = definition.type === "VariableDeclarator" && definition.init ? bare(definition.init) : definition;
  const type = isNear && value.type === "NewExpression" ? cx.typeOf(value) : undefined;
  const classes = ancestryOf(type).undescribed.map(({ declaration }) =>
    helperOf(declaration.node, cx.lookUp(declaration.name)?.node === declaration.node),
  );
  return [helperOf(value, isNear), ...classes];
}

function helpersIn(definitions: readonly Helper[], key: string | undefined): Helper[] {
  return definitions.flatMap(({ code, isNear }) => functionsIn(code.root, key).map((fn) => helperOf(fn, isNear)));
}

/**
 * The helpers that an expression may be: a function, a static method, or one in a constant, such as any entry of a table. It is
 * `undefined` where there may be one whose code cannot be read.
 */
export function helpersAt(given: t.Node, { code, isNear }: Helper, cx: Context): Helper[] | undefined {
  const node = bare(given);
  const callee = /^(?:call|apply)$/.test(memberName(node) ?? "") ? bare((node as t.MemberExpression).object) : node;
  const id = startOf(callee, code);
  if (!id || (!isNear && id.name in globalThis)) return [];
  const definitions = isNear ? definitionsOf(id, cx) : undefined;
  // A constant that a call gives may be any function.
  const isOpaque = callee === id && definitions?.some(({ code: { root } }) => !isFunction(root));
  return definitions && !isOpaque ? helpersIn(definitions, memberName(callee)) : undefined;
}

/** The helpers under a key in all that some values lead to, as the states of a machine lead to each other. */
export function helpersBehind(
  values: readonly t.Node[],
  key: string | undefined,
  { code }: Helper,
  cx: Context,
): Helper[] {
  const startsOf = (node: t.Node): t.Identifier[] => [
    ...[startOf(isCall(bare(node)) ? (bare(node) as t.CallExpression).callee : node, code) ?? []].flat(),
    ...partsWithin(bare(node)).flatMap((part) => (part ? startsOf(part) : [])),
  ];
  const ids = values.flatMap(startsOf);
  const found = new Map<Syntax, Helper>();
  for (const id of ids)
    for (const each of definitionsOf(id, cx) ?? [])
      if (found.size < found.set(each.code, each).size && each.isNear)
        for (const inner of each.code.free) ids.push(inner);
  return helpersIn([...found.values()], key);
}

/** The helpers whose results a call may give: its callee, or what it hands to `map`. */
export function helpersCalled(node: t.Node, caller: Helper, cx: Context): Helper[] {
  if (!isCall(node) || node.type === "NewExpression") return [];
  const mapped = MAPPING_METHODS.test(memberName(node.callee) ?? "") ? node.arguments.slice(-1) : [];
  return [node.callee, ...mapped].flatMap((each) => helpersAt(each, caller, cx) ?? []);
}

/** Whether it makes a closure over a variable that is assigned again. */
export function keepsVariable({ code }: Helper): boolean {
  return code.nodes.some((node) => {
    const local = node.type === "Identifier" ? code.localOf(node) : undefined;
    const closure = local?.writes.length ? code.ancestorsOf(node).find((each) => "params" in each) : undefined;
    const isPassing = closure && isCall(code.parentOf(closure)) && !sinksOf(closure, code).some(isKeeping);
    return closure !== undefined && !isPassing && !contains(closure, local!.id) && !isSettled(local!, closure, code);
  });
}

export function returnedBy(fn: t.Node, code: Syntax): t.Node[] {
  const { body } = fn as t.Function;
  if (body.type !== "BlockStatement") return [body];
  const isOwn = (node: t.Node): boolean => (code.ancestorsOf(node).find(isFunction) ?? code.root) === fn;
  return code
    .within(body)
    .flatMap(
      (node) =>
        ((node.type === "ReturnStatement" || node.type === "YieldExpression") && isOwn(node) && node.argument) || [],
    );
}

/** What it returns. For a local variable, that is its first value. */
export function resultsOf({ code }: Helper): t.Node[] {
  return returnedBy(code.root, code).map((value) => {
    const declaration = code.localOf(bare(value))?.declaration;
    return bare((declaration?.type === "VariableDeclarator" && declaration.init) || value);
  });
}

/** A sink in one of a helper's arguments: the argument's position, and the way from there to the sink's holder. */
export interface Plant {
  readonly argument: number;
  readonly keys: readonly (string | undefined)[];
  readonly sink: Sink;
}

/** What becomes of the functions that a helper makes. */
export interface Effects {
  /** Its result is one of them, or holds one. */
  readonly gives: boolean;
  readonly plants: readonly Plant[];
}

/** For a helper in the class's file and for one in another, which cannot follow its calls. */
const effects = [new WeakMap<Syntax, Effects>(), new WeakMap<Syntax, Effects>()] as const;

const NO_EFFECTS: Effects = { gives: false, plants: [] };

/** A helper's callees have their turns before it, unless they call it back. */
export function effectsOf(helper: Helper, cx: Context): Effects {
  const tableOf = ({ isNear }: Helper): WeakMap<Syntax, Effects> => effects[isNear ? 0 : 1];
  const stack: [helper: Helper, isReady: boolean][] = [[helper, false]];
  for (let top; (top = stack.pop());) {
    const [each, isReady] = top;
    if (isReady) tableOf(each).set(each.code, findEffects(each, cx));
    if (tableOf(each).has(each.code)) continue;
    tableOf(each).set(each.code, NO_EFFECTS);
    stack.push([each, true]);
    for (const callee of each.code.nodes.flatMap((node) => helpersCalled(node, each, cx)))
      if (!tableOf(callee).has(callee.code)) stack.push([callee, false]);
  }
  return tableOf(helper).get(helper.code)!;
}

function findEffects(helper: Helper, cx: Context): Effects {
  const { code } = helper;
  const { params } = code.root as t.Function;
  const plants: Plant[] = [];
  let gives = false;
  function plant(holder: t.Node | undefined, further: Plant["keys"], sink: Sink): void {
    const way = holder && wayTo(holder, code);
    const argument = params.findIndex((each) => (each.type === "AssignmentPattern" ? each.left : each) === way?.root);
    if (argument >= 0) plants.push({ argument, keys: [...way!.keys, ...further], sink });
  }
  for (const node of code.nodes.slice(1)) {
    const inner = helpersCalled(node, helper, cx).map((callee) => effectsOf(callee, cx));
    for (const { argument, keys, sink } of inner.flatMap((each) => each.plants))
      plant((node as t.CallExpression).arguments[argument], keys, sink);
    const isBound = isCall(node) && memberName(node.callee) === "bind";
    if (!inner.some((each) => each.gives) && !isBound && !isClosure(node) && node.type !== "ObjectMethod") continue;
    for (const sink of sinksOf(node, code)) {
      if (sink === "result") gives = true;
      else plant(sink.holder, [], sink);
    }
  }
  return { gives, plants };
}
