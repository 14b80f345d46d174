// Whether a value of a class's code is an object of a module, however the code has got hold of it.

import type * as t from "@babel/types";
import type { Context } from "../../../macro/api.js";
import { ownName } from "../../analysis/class-code.js";
import { partsWithin } from "../../analysis/flow.js";
import { viewed } from "../../analysis/parameters.js";
import { bare, isCall, isFunction, isMember, keyName, memberName, type Syntax } from "../../analysis/syntax.js";
import { helpersAt, returnedBy } from "../code/helpers.js";

const GETTING_METHODS = /^(?:get|at|find)$/;
/** These give some of their receiver's elements, and those others some of their first argument's. */
const PICKING_METHODS = /^(?:slice|filter|concat|values|to(?:Sorted|Reversed))$/;
const TAKING_METHODS = /^(?:from|values)$/;

/** What a value may be: no object, an object of a module, a new collection of those, or anything else. `mixed` may have some. */
type Source = "none" | "itself" | "elements" | "mixed" | "other";

function either(sources: readonly Source[]): Source {
  const [first = "none", second] = new Set(sources.filter((each) => each !== "none"));
  return second ? "mixed" : first;
}

const holding = (source: Source): Source =>
  source === "itself" ? "elements" : source === "elements" ? "mixed" : source;
const inside = (source: Source): Source => (source === "elements" ? "itself" : source === "none" ? "other" : source);

export class ModuleValues {
  readonly #sources = new Map<t.Node, Source>();

  constructor(
    readonly syntax: Syntax,
    readonly cx: Context,
  ) {}

  /** Whether a value may be one of the module's, or be put together from such. */
  hasSome(node: t.Node): boolean {
    return !["none", "other"].includes(this.#sourceOf(node, this.syntax, true));
  }

  /** Whether each of some values is sure to be an object of a module, or each a new collection of nothing else. */
  onlyIn(nodes: readonly t.Node[]): "itself" | "elements" | undefined {
    const source = either(nodes.map((node) => this.#sourceOf(node, this.syntax, true)));
    return source === "itself" || source === "elements" ? source : undefined;
  }

  /** Whether a value may be a view of a buffer of the module's. */
  isView(node: t.Node): boolean {
    const whole = viewed(node, this.syntax);
    const isOfHelper = whole.type === "CallExpression" && this.syntax.isFree(whole.callee);
    return isOfHelper || (whole !== bare(node) && this.hasSome(whole));
  }

  /** `isNear` where the code is in the class's own file, so that its names can be looked up. */
  #sourceOf(given: t.Node | null | undefined, code: Syntax, isNear: boolean): Source {
    if (!given) return "none";
    const node = bare(given);
    // What only leads back to itself adds nothing.
    if (!this.#sources.has(node)) this.#sources.set(node, "none").set(node, this.#find(node, code, isNear));
    return this.#sources.get(node)!;
  }

  #find(node: t.Node, code: Syntax, isNear: boolean): Source {
    const of = (each: t.Node | null | undefined): Source => this.#sourceOf(each, code, isNear);
    if (/Literal$|^(?:Unary|Binary)Expression$/.test(node.type)) return "none";
    if (node.type === "ThisExpression") return code === this.syntax ? "other" : "itself";
    if (node.type === "AssignmentExpression") return of(node.operator === "=" ? node.right : node.left);
    if (node.type === "SpreadElement") return inside(of(node.argument));
    if (node.type === "ArrayExpression" || node.type === "ObjectExpression") {
      const source = either(partsWithin(node).map(of));
      return source === "none" ? source : holding(source);
    }
    if (isNear && !isCall(node) && this.cx.evaluate(node as t.Expression) !== undefined) return "none";
    if (isMember(node)) return inside(of(node.object));
    if (isCall(node)) return this.#resultOf(node, code, isNear);
    if (node.type !== "Identifier") return partsWithin(node).length > 0 ? either(partsWithin(node).map(of)) : "other";
    const local = code.localOf(node);
    if (!local) return node.name === "undefined" ? "none" : "itself";
    if (local.declaration.type !== "VariableDeclarator") return "other";
    const { id, init } = local.declaration;
    const loop = code.ancestorsOf(local.declaration)[1];
    const whole = loop?.type === "ForOfStatement" && !init ? inside(of(loop.right)) : of(init);
    const assigned = local.writes.map((write) => of(code.parentOf(write)));
    return either([id === local.id ? whole : inside(whole), ...assigned]);
  }

  #resultOf(
    call: t.CallExpression | t.OptionalCallExpression | t.NewExpression,
    code: Syntax,
    isNear: boolean,
  ): Source {
    const of = (each: t.Node | undefined): Source => this.#sourceOf(each, code, isNear);
    const [callee, [first]] = [bare(call.callee), call.arguments];
    if (call.type === "NewExpression") {
      const isCollection = callee.type === "Identifier" && /^(?:Map|Set)$/.test(callee.name);
      return !isCollection ? "other" : ["none", "other"].includes(of(first)) ? of(first) : "mixed";
    }
    const results = (helpersAt(callee, { code, isNear }, this.cx) ?? []).flatMap((helper) =>
      returnedBy(helper.code.root, helper.code).map((each) => this.#sourceOf(each, helper.code, helper.isNear)),
    );
    if (results.length > 0) return either(results);
    const own = code === this.syntax && ownName(callee) ? this.#methodNamed(ownName(callee)!) : undefined;
    if (own) return either(returnedBy(own, code).map(of));
    if (!isMember(callee)) return "other";
    const [method, receiver] = [memberName(callee) ?? "", bare(callee.object)];
    const isOfPlatform = receiver.type === "Identifier" && /^(?:Array|Object)$/.test(receiver.name);
    if (method === "fill" || (isOfPlatform && method === "of")) return holding(of(first));
    if (isOfPlatform) return TAKING_METHODS.test(method) && !call.arguments[1] ? holding(inside(of(first))) : "other";
    if (GETTING_METHODS.test(method)) return inside(of(receiver));
    const others = method === "concat" ? call.arguments : [];
    return PICKING_METHODS.test(method)
      ? holding(either([receiver, ...others].map((each) => inside(of(each)))))
      : "other";
  }

  #methodNamed(name: string): t.Node | undefined {
    const { root } = this.syntax;
    const members = root.type === "ClassBody" ? root.body : [];
    return members.find((each) => isFunction(each) && !each.static && keyName(each.key) === name);
  }
}
