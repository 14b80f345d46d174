// Where the objects in a class's fields come from, as far as its code tells.

import type * as t from "@babel/types";
import type { Context, Field } from "../../macro/api.js";
import { elementsPut, MAPPING_METHODS } from "./flow.js";
import { holdsGivenMemory, isGivenMemory, usesParameter } from "./parameters.js";
import {
  bare,
  contains,
  isCall,
  isClosure,
  isFunction,
  isMember,
  keyName,
  memberName,
  rootOf,
  type Syntax,
} from "./syntax.js";

/** `none` is no object, and `unknown` is what a call gave or what another field holds. */
export type Origin = "none" | "made" | "unknown" | "given" | "shared";

/** Of two origins, the later one here is the more careful to assume. */
const CAUTION: readonly Origin[] = ["none", "made", "unknown", "given", "shared"];
const MAKING_METHODS = /^(?:from|of|alloc|allocUnsafe|create|map|slice|concat|filter|bind|fromEntries)$/;
const LIST_METHODS = /^(?:push|pop|shift|unshift|splice|filter|concat)$/;

/** What a class's code does with one of its fields. */
export interface FieldUse {
  /** What a constructor leaves in it. */
  readonly initial: Origin;
  /** The most careful origin of all that is assigned to it. */
  readonly origin: Origin;
  /** Some code other than a constructor's own assigns it. */
  readonly isReassigned: boolean;
  /** A method may assign it without naming it on `this`: through a variable, a computed key or `Object.assign`. */
  readonly isAssignedAside: boolean;
  /** A method gives what is in it to its caller. */
  readonly isReturned: boolean;
  readonly isList: boolean;
  /** The origins of all that code other than a constructor assigns to it, or that any code puts among its elements. */
  readonly stored: readonly Origin[];
  /** Some code puts a parameter into it or among its elements, also inside a literal. */
  readonly takesParameter: boolean;
  /** Some method puts into it what may have come from a parameter, by a way that cannot be followed. */
  readonly mayTakeParameter: boolean;
  /** The same for the field itself, and not for its elements. */
  readonly mayBeParameter: boolean;
  /** Some method puts a parameter that may be an object into it, or into a literal that it puts there. */
  readonly takesObject: boolean;
  /** Some method puts into it what it has made from a parameter or from another field, and so may have that inside. */
  readonly mayWrap: boolean;
  /** The same for what a constructor leaves in it. */
  readonly wrapsAtFirst: boolean;
  /** The class counts with it, or assigns it the result of arithmetic. */
  readonly isCounted: boolean;
  /** All that is ever assigned to it, or put among its elements. */
  readonly values: readonly t.Node[];
  /** The first value that the constructor assigns. */
  readonly assigned: t.Node | undefined;
}

type Declared = Pick<Field, "name" | "initializer" | "parameter">;

export class Origins {
  readonly #uses = new Map<Declared, FieldUse>();
  readonly #origins = new Map<t.Node, Origin>();
  /** Each `this.name` in the class, or each use of a variable or a static in the module. */
  readonly #accesses = new Map<string, t.Node[]>();
  /** The names that methods assign on a variable, which may be an instance. `undefined` stands for any. */
  readonly #aside = new Set<string | undefined>();
  /** The constructor's own code calls something, which may assign any field, or put things into a part. */
  readonly constructorCalls: boolean;

  constructor(
    readonly syntax: Syntax,
    readonly cx: Context,
  ) {
    for (const node of syntax.nodes) {
      const name = syntax.isModule ? variableAt(node, syntax) : (fieldAt(node) ?? copiedAt(node, syntax));
      if (name !== undefined) (this.#accesses.get(name) ?? this.#accesses.set(name, []).get(name)!).push(node);
      else if (!syntax.isModule)
        for (const each of namesAssignedAside(node, syntax)) if (this.isLater(node)) this.#aside.add(each);
    }
    this.constructorCalls = syntax.nodes.some(
      (node) =>
        (isCall(node)
          ? node.callee.type !== "Super"
          : syntax.targets.has(node) && isMember(node) && node.object.type !== "ThisExpression") &&
        this.isInConstructor(node),
    );
  }

  /** The names that the class assigns on `this`. */
  get assignedNames(): string[] {
    return [...this.#accesses].flatMap(([name, nodes]) =>
      nodes.some((node) => this.syntax.targets.has(node) && this.syntax.hasInstance(node)) ? name : [],
    );
  }

  accessesOf(name: string): readonly t.Node[] {
    return this.#accesses.get(name) ?? [];
  }

  /** The top level of a module counts as its constructor. */
  isInConstructor(node: t.Node): boolean {
    const around = this.syntax.ancestorsOf(node).find(isFunction) as t.ClassMethod | undefined;
    return this.syntax.isModule ? !around : around?.kind === "constructor";
  }

  /** Whether a node is in a function other than the constructor. */
  isLater(node: t.Node): boolean {
    return this.syntax.ancestorsOf(node).some(isFunction) && !this.isInConstructor(node);
  }

  useOf(field: Declared): FieldUse {
    return this.#uses.get(field) ?? this.#uses.set(field, this.#findUse(field)).get(field)!;
  }

  #findUse({ name, initializer, parameter }: Declared): FieldUse {
    const { syntax } = this;
    const accesses = this.accessesOf(name);
    const writes = accesses.filter((node) => syntax.targets.has(node) || node.type === "ObjectProperty");
    const valueOf = (write: t.Node): t.Node | undefined => {
      const parent = syntax.parentOf(syntax.dressed(write))!;
      if (write.type === "ObjectProperty") return write.value;
      return parent.type === "AssignmentExpression" ? parent.right : undefined;
    };
    const originsOf = (nodes: readonly t.Node[]): Origin[] => nodes.map((write) => this.originOf(valueOf(write)));
    const early = writes.filter((write) => this.isInConstructor(write));
    const later = mostCareful(originsOf(writes.filter((write) => !early.includes(write))));
    const direct = mostCareful([
      parameter ? "given" : initializer ? this.originOf(initializer) : "none",
      ...originsOf(early),
    ]);
    // A constructor often leaves the work to a method such as `reset`.
    const initial = direct === "none" && this.constructorCalls ? later : direct;
    const values = [
      ...writes.filter((write) => !early.includes(write)).map(valueOf),
      ...accesses.flatMap((node) => elementsPut(node, this.syntax)),
    ];
    const stored = values.map((value) => this.originOf(value));
    const all = [initializer, ...early.map(valueOf), ...values].flatMap((value) => value ?? []);
    const doubtful = values.findIndex(
      (value, at) =>
        !value || ((stored[at] === "unknown" || this.#callsProgram(value)) && usesParameter(value, this.syntax)),
    );
    return {
      initial,
      stored,
      takesParameter: direct === "given" || values.some((value) => this.#hasParameter(value)),
      mayTakeParameter: doubtful >= 0,
      mayBeParameter: doubtful >= 0 && doubtful < writes.length - early.length,
      takesObject: values.some((value) => value && this.#hasParameter(value) && usesParameter(value, syntax)),
      mayWrap: values.some((value) => value && this.isLater(value) && this.#mayWrap(value)),
      wrapsAtFirst: all.some((value) => !this.isLater(value) && this.#mayWrap(value)),
      origin: later === "shared" ? later : initial,
      isReassigned: early.length < writes.length,
      isAssignedAside: this.#aside.has(name) || (this.#aside.has(undefined) && name[0] !== "#"),
      isReturned: accesses.some((node) =>
        /^(?:ReturnStatement|ArrowFunctionExpression)$/.test(syntax.parentOf(syntax.dressed(node))!.type),
      ),
      isCounted: writes.some((write) => {
        const { type, operator, right } = syntax.parentOf(syntax.dressed(write)) as
          t.AssignmentExpression | (t.UpdateExpression & { right?: undefined });
        return (
          type === "UpdateExpression" ||
          /^[-+*/%]=$/.test(operator) ||
          (right?.type === "BinaryExpression" && /^[-+*/%]$/.test(right.operator))
        );
      }),
      isList: accesses.some((node) => LIST_METHODS.test(memberName(syntax.parentOf(node)!) ?? "")),
      values: all,
      assigned: early[0] && valueOf(early[0]),
    };
  }

  #hasParameter(given: t.Node | null | undefined): boolean {
    const node = given && bare(given);
    if (node?.type === "ArrayExpression") return node.elements.some((each) => this.#hasParameter(each));
    if (node?.type === "ObjectExpression") return node.properties.some((each) => this.#hasParameter(each));
    if (node?.type === "NewExpression") return node.arguments.some((each) => holdsGivenMemory(each, this.syntax));
    if (node && isGivenMemory(node, this.syntax)) return true;
    if (node && isCall(node) && MAPPING_METHODS.test(memberName(node.callee) ?? ""))
      return this.syntax.within(node).some((each) => isCall(each) && isGivenMemory(each, this.syntax));
    if (node?.type === "SpreadElement") return this.#hasParameter(node.argument);
    return node?.type === "ObjectProperty" ? this.#hasParameter(node.value) : this.originOf(node) === "given";
  }

  #mayWrap(value: t.Node): boolean {
    const { syntax } = this;
    const declaration = syntax.localOf(bare(value))?.declaration;
    const made = (declaration?.type === "VariableDeclarator" && declaration.init) || value;
    const isInCall = (node: t.Node): boolean =>
      syntax.ancestorsOf(node).some((each) => isCall(each) && contains(made, each) && !contains(each.callee, node));
    return usesParameter(value, syntax) || syntax.within(made).some((node) => fieldAt(node) && isInCall(node));
  }

  /** A static method of the program's may have the name of one of the platform's that copy. */
  #callsProgram(value: t.Node): boolean {
    const node = bare(value);
    const root = node.type === "CallExpression" ? rootOf(node.callee) : undefined;
    return root?.type === "Identifier" && this.syntax.isFree(root) && this.cx.lookUp(root.name) !== undefined;
  }

  originOf(given: t.Node | null | undefined): Origin {
    if (!given) return "unknown";
    const node = bare(given);
    // Variables may be initialized with each other.
    if (!this.#origins.has(node)) this.#origins.set(node, "unknown").set(node, this.#findOrigin(node));
    return this.#origins.get(node)!;
  }

  #findOrigin(node: t.Node): Origin {
    const inner = (each: t.Node | null | undefined): Origin => this.originOf(each);
    if (node.type === "ConditionalExpression") return mostCareful([inner(node.consequent), inner(node.alternate)]);
    if (node.type === "LogicalExpression") return mostCareful([inner(node.left), inner(node.right)]);
    if (/Literal$|^(?:Unary|Binary)Expression$/.test(node.type)) return "none";
    if (/^(?:Object|Array|New)Expression$/.test(node.type) || isClosure(node)) return "made";
    if (isCall(node)) {
      const method = memberName(node.callee) ?? "";
      if (method === "fill") return inner((node.callee as t.MemberExpression).object);
      if (method === "get" || method === "at" || method === "find")
        return inner(node.callee) === "shared" ? "shared" : "unknown";
      return MAKING_METHODS.test(method) || (node.callee.type === "Identifier" && node.callee.name === "Array")
        ? "made"
        : "unknown";
    }
    const root = rootOf(node);
    if (root.type !== "Identifier") return "unknown";
    const local = this.syntax.localOf(root);
    if (!local)
      return root.name === "undefined" || this.cx.evaluate(node as t.Expression) !== undefined ? "none" : "shared";
    if (local.isParameter) return "given";
    const origin = local.declaration.type === "VariableDeclarator" ? inner(local.declaration.init) : "unknown";
    return origin === "made" && (root !== node || local.writes.length > 0) ? "unknown" : origin;
  }
}

/** The field that a property of `Object.assign(this, { … })` assigns. */
export function copiedAt(node: t.Node, syntax: Syntax): string | undefined {
  if (node.type !== "ObjectProperty" || node.computed || node.key.type !== "Identifier") return undefined;
  const call = syntax.parentOf(syntax.parentOf(node)!);
  const isCopy = isCall(call) && memberName(call.callee) === "assign" && call.arguments[0]?.type === "ThisExpression";
  return isCopy ? node.key.name : undefined;
}

function namesAssignedAside(node: t.Node, syntax: Syntax): (string | undefined)[] {
  if (isCall(node)) {
    const [target, ...rest] = node.arguments;
    const isSetter = /^(?:assign|set|definePropert(?:y|ies))$/.test(memberName(node.callee) ?? "");
    const isOnThis = isSetter && target && bare(target).type === "ThisExpression";
    const isPlatforms = isOnThis && /^(?:Object|Reflect)$/.test(keyName(rootOf(node.callee)) ?? "");
    const isSeen = (each: t.Node): boolean =>
      each.type === "ObjectExpression" && each.properties.every((property) => copiedAt(property, syntax));
    return isPlatforms && !rest.every(isSeen) ? [undefined] : [];
  }
  if (!isMember(node) || !syntax.targets.has(node)) return [];
  const [object, name] = [bare(node.object), memberName(node)];
  return (name === undefined ? object.type === "ThisExpression" : syntax.localOf(object)) ? [name] : [];
}

function fieldAt(node: t.Node): string | undefined {
  return isMember(node) && bare(node.object).type === "ThisExpression" ? memberName(node) : undefined;
}

/** `name` for a variable of the module, and `Class.name` for what may be a static. */
function variableAt(node: t.Node, syntax: Syntax): string | undefined {
  if (node.type === "Identifier") return syntax.isFree(node) ? node.name : undefined;
  const [object, name] = [isMember(node) ? bare(node.object) : undefined, memberName(node)];
  if (!object || name === undefined) return undefined;
  if (object.type === "Identifier") return syntax.isFree(object) ? `${object.name}.${name}` : undefined;
  const member = object.type === "ThisExpression" ? syntax.thisOwnerOf(object) : undefined;
  const isStatic = member && (member.type === "StaticBlock" || ("static" in member && member.static));
  const owner = isStatic ? (syntax.ancestorsOf(member)[1] as t.Class) : undefined;
  return owner?.id ? `${owner.id.name}.${name}` : undefined;
}

function mostCareful(origins: readonly Origin[]): Origin {
  return CAUTION[Math.max(0, ...origins.map((origin) => CAUTION.indexOf(origin)))]!;
}
