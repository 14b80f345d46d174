// Finds the closures of a class that can reach its saved state, and what each of them captures.

import type * as t from "@babel/types";
import { classChain, savedValueOf, splitNullish } from "../../../macro/api.js";
import type { Context, DeriveInput, TypeShape } from "../../../macro/api.js";
import { originsIn } from "../../analysis/class-code.js";
import { PASSING_METHODS } from "../../analysis/flow.js";
import { ancestryOf } from "../saved-class.js";
import { bare, contains, isCall, isClosure, isFunction, isMember, memberName, rootOf } from "../../analysis/syntax.js";
import type { FunctionNode, Local, Syntax } from "../../analysis/syntax.js";
import { typeIn } from "./expression-types.js";
import { codeOf, shapeOf } from "./hashes.js";
import { cellPlaceOf, isSettled } from "./variables.js";

/** Code that makes a function each time that it runs. */
export type Maker = FunctionNode | t.ObjectMethod;

export function isMaker(node: t.Node): node is Maker {
  return isClosure(node) || (node.type === "ObjectMethod" && node.kind === "method");
}

/** The key under which an object literal is sure to have a function that stands in it. */
export function literalKeyOf(node: t.Node, syntax: Syntax): string | undefined {
  const property = node.type === "ObjectMethod" ? node : syntax.parentOf(node)!;
  if ((property.type !== "ObjectMethod" && property.type !== "ObjectProperty") || property.computed) return undefined;
  const literal = syntax.parentOf(property)!;
  const later =
    literal.type === "ObjectExpression" ? literal.properties.slice(literal.properties.indexOf(property)) : undefined;
  if (!later?.every((each) => each.type !== "SpreadElement" && !each.computed)) return undefined;
  return property.key.type === "Identifier" ? property.key.name : String((property.key as t.StringLiteral).value);
}

/** A place where the class makes a function. */
export interface Site {
  readonly node: Maker | t.CallExpression;
  /** The member that has it, and what it is handed to. */
  readonly place: string;
  /** Its two hashes. */
  readonly code: string;
  readonly shape: string;
  readonly captures: readonly Local[];
  /** The variables of the class that need a cell, each with the place of that. Some of them may be among its captures. */
  readonly cells: ReadonlyMap<Local, t.Node>;
  /** The derived classes of what it holds, as code. No field's type need name them. */
  readonly classes: readonly string[];
  /** It binds something that its method has made. */
  readonly made: boolean;
  readonly hasInstance: boolean;
  /** Where it is the whole initializer of an instance field, that field's name. */
  readonly field: string | undefined;
}

/** Methods of strings, and globals, that call a later argument and put it into no state. */
const PASSING_SECOND = /^(?:from|replace(?:All)?|groupBy|parse|stringify)$/;
export const HOST_TIMERS = /^(?:setTimeout|setInterval|setImmediate|requestAnimationFrame|requestIdleCallback)$/;

export class SiteFinder {
  readonly #cells = new Map<Local, t.Node>();
  readonly #verdicts = new Map<t.Node, boolean>();
  /** The variables that have the name of the class. */
  readonly #hiding: readonly t.Node[];

  constructor(
    readonly syntax: Syntax,
    readonly input: DeriveInput,
    /** The fields that are left out of a save. */
    readonly unsaved: ReadonlySet<string>,
    readonly cx: Context,
  ) {
    this.#hiding = syntax.nodes.filter(
      (each) => each.type === "Identifier" && each.name === input.name && syntax.localOf(each),
    );
  }

  find(): Site[] {
    const { syntax } = this;
    return syntax.nodes.flatMap((node): Site[] => {
      if (!(isMaker(node) || isBindCall(node)) || this.#isConstant(node) || !this.mayBeSaved(node)) return [];
      const member = syntax.memberOf(node);
      const isWhole = "value" in member && member.value === syntax.dressed(node) && isClosure(node);
      // A static field's own function is a constant, which has a name.
      if (isWhole && (member as t.ClassProperty).static) return [];
      const inParameters = isFunction(member) && !contains(member.body, node);
      const hasInstance = syntax.hasInstance(node) && !inParameters;
      const captures = isMaker(node) ? this.#capturesOf(node) : [];
      if (isMaker(node) && !this.#canBeRemade(node, captures, hasInstance)) return [];
      for (const local of captures) this.#warnIfUnsaved(local);
      const field = isWhole ? this.#nameOf(member) : undefined;
      const held = isMaker(node) ? captures.map(({ id, uses }) => uses[0] ?? id) : node.arguments;
      const classes = held.flatMap((each) => this.#derivedClassOf(each) ?? []);
      const made = !isMaker(node) && originsIn(this.input, this.cx).originOf(node.arguments[0]) === "made";
      const [place, code, shape] = [this.#placeOf(node), codeOf(node), shapeOf(node, syntax)];
      return [{ node, place, code, shape, captures, cells: this.#cells, classes, made, hasInstance, field }];
    });
  }

  /** A function that a module makes while it is loaded is the same in every process, unless it has a variable to change. */
  #isConstant(node: Maker | t.CallExpression): boolean {
    const { syntax } = this;
    if (!syntax.isModule || syntax.ancestorsOf(node).some(isFunction)) return false;
    return !isMaker(node) || this.#capturesOf(node).every((local) => isSettled(local, node, syntax));
  }

  #derivedClassOf(value: t.Node): string | undefined {
    const type = this.typeOf(value);
    const { present } = type ? splitNullish(type) : {};
    if (present?.kind !== "class" || present.declaration === this.input || !ancestryOf(present).described)
      return undefined;
    const { name } = present.declaration;
    return /^(?:class|import)$/.test(this.cx.lookUp(name)?.kind ?? "")
      ? this.cx.nameValue(present.declaration)?.toString()
      : undefined;
  }

  #nameOf(member: t.Node): string {
    if (this.syntax.isModule) {
      const declared = ("declaration" in member && member.declaration) || member;
      const { id } = (
        declared.type === "VariableDeclaration" ? declared.declarations[0] : declared
      ) as t.FunctionDeclaration;
      return id?.name ?? "module";
    }
    return this.input.members.find(({ node }) => node === member)?.name ?? "static";
  }

  /** Whether a function can come to stand in a saved field. */
  mayBeSaved(node: t.Node): boolean {
    if (!this.#verdicts.has(node)) {
      // Local functions that only call each other reach nothing.
      this.#verdicts.set(node, false);
      this.#verdicts.set(node, !this.syntax.isInOtherClass(node) && this.#escapes(node));
    }
    return this.#verdicts.get(node)!;
  }

  #escapes(node: t.Node): boolean {
    const { syntax } = this;
    if (node.type === "FunctionDeclaration") return this.#isKept(syntax.localOf(node.id!));
    const value = syntax.dressed(node);
    const parent = syntax.parentOf(value)!;
    if (isCall(parent))
      return parent.callee !== value && !this.#onlyCalls(parent, parent.arguments.indexOf(value as t.Expression));
    if (isMember(parent)) {
      const name = memberName(parent);
      // What is read from a table of functions is one of them.
      if (parent.computed) return parent.object === value && this.#escapes(parent);
      return !/^(?:call|apply|length|name)$/.test(name!);
    }
    if (/^(?:Unary|Binary)Expression$|^(?:If|Expression)Statement$/.test(parent.type)) return false;
    if (parent.type === "VariableDeclarator" && parent.id.type === "Identifier")
      return this.#isKept(syntax.localOf(parent.id));
    if (parent.type === "AssignmentExpression" && isMember(parent.left) && parent.left.object.type === "ThisExpression")
      return !this.unsaved.has(memberName(parent.left) ?? "");
    if (/^(?:ObjectProperty|(?:Object|Array|Logical|Conditional)Expression)$/.test(parent.type))
      return this.#escapes(parent);
    return syntax.parentOf(parent) !== syntax.root || !this.unsaved.has(this.#nameOf(parent));
  }

  /** Whether a local that holds a function is handed on, or is captured by a closure that is. */
  #isKept(local: Local | undefined): boolean {
    const { syntax } = this;
    return (local?.uses ?? []).some(
      (use) =>
        (!syntax.targets.has(use) && this.mayBeSaved(use)) ||
        syntax.ancestorsOf(use).some((each) => isMaker(each) && !contains(each, local!.id) && this.mayBeSaved(each)),
    );
  }

  /** Whether a call is known to do nothing with an argument but call it, or keep it where no save looks. */
  #onlyCalls({ callee }: t.CallExpression | t.OptionalCallExpression | t.NewExpression, position: number): boolean {
    const root = rootOf(callee);
    const isFree = root.type === "Identifier" && !this.syntax.localOf(root);
    const name = isFree ? this.cx.lookUp(root.name) : undefined;
    // A cell keeps what it is given, and is saved.
    if (isFree && /^qderive(?:\/|$)/.test(name?.from ?? "")) return !/Cell$|^Mutex$/.test(root.name);
    if (isFree && !name)
      return !/^(?:Object|Map|Set|Array|Reflect)$/.test(root.name) || PASSING_SECOND.test(memberName(callee) ?? "");
    const method = memberName(callee);
    if (!method)
      return (
        this.syntax.isModule && name !== undefined && root === callee && onlyCalls(name.node, position, this.syntax)
      );
    const { object } = callee as t.MemberExpression;
    if (object.type !== "ThisExpression") {
      const isPassing = position === 0 ? PASSING_METHODS.test(method) : /^replace(?:All)?$/.test(method);
      return isPassing && !this.#isProgramsOwn(object, method);
    }
    const owner = classChain(this.input.type).find(({ declaration }) =>
      declaration.members.some((each) => each.name === method),
    );
    return owner?.declaration.builtin === true;
  }

  /** Whether a method is one that the program declares, and so only has the name of one of the platform's. */
  #isProgramsOwn(receiver: t.Node, method: string): boolean {
    const type = this.typeOf(receiver);
    return (type?.kind === "union" ? type.members : [type]).some(
      (each) =>
        (each?.kind === "object" && each.fields.some(({ name }) => name === method)) ||
        classChain(each).some(({ declaration }) => declaration.members.some(({ name }) => name === method)),
    );
  }

  typeOf(node: t.Node): TypeShape | undefined {
    return typeIn(node, this);
  }

  #capturesOf(node: Maker): Local[] {
    const locals = this.syntax.within(node).flatMap((each) => this.syntax.localOf(each) ?? []);
    return [...new Set(locals)]
      .filter(({ id }) => !contains(node, id))
      .sort((a, b) => (a.id.name < b.id.name ? -1 : 1));
  }

  /** An instance that only a closure holds is taken for the host's where its class derives nothing, and no field's type says so. */
  #warnIfUnsaved({ declaration, id }: Local): void {
    const value = declaration.type === "VariableDeclarator" && declaration.init ? bare(declaration.init) : undefined;
    const type =
      value?.type === "NewExpression" && !this.syntax.localOf(value.callee) ? this.cx.typeOf(value) : undefined;
    if (type?.kind !== "class" || type.declaration.ambient || ancestryOf(type).described || savedValueOf(type)) return;
    if (type.fields.length === 0) return;
    this.cx.warn(
      id,
      `A closure captures \`${id.name}\`, and no save holds it: \`${type.declaration.name}\` does not derive ToMigrationState.`,
      {
        code: "QD2252",
        help: `if it has state, derive it on \`${type.declaration.name}\`.`,
      },
    );
  }

  /** Warns of a closure that a load could not make again as it is. */
  #canBeRemade(node: Maker, captures: readonly Local[], hasInstance: boolean): boolean {
    const { syntax, cx, input } = this;
    const changing = captures.filter((local) => !isSettled(local, node, syntax));
    const placeless = changing.find((local) => !cellPlaceOf(local, node, syntax));
    if (placeless) {
      cx.warn(
        placeless.id,
        `\`${placeless.id.name}\` is assigned again and a closure captures it, so no save holds it or that closure.`,
        {
          code: "QD2252",
          help: "make the closure inside a block, in braces, in which the variable is in scope.",
          related: { at: node, message: "This closure counts as the host's." },
        },
      );
      return false;
    }
    const owner = syntax.thisOwnerOf(node);
    const isStatic =
      owner !== undefined && !syntax.isModule && syntax.parentOf(owner) === syntax.root && !syntax.hasInstance(node);
    const obstacle = syntax.within(node).find((each) => {
      if (each.type.startsWith("JSX") || (each.type === "Super" && syntax.thisOwnerOf(each) === node)) return true;
      const isOuter =
        each.type === "ThisExpression"
          ? !hasInstance && !isStatic
          : each.type === "Super" ||
            (each.type === "MetaProperty" && each.meta.name === "new") ||
            (each.type === "Identifier" && each.name === "arguments");
      return isOuter && syntax.thisOwnerOf(each) === owner;
    });
    const isHidden = this.#hiding.some((id) =>
      syntax.ancestorsOf(node).some((scope) => isFunction(scope) && contains(scope, id)),
    );
    const isKeyless = node.type === "ObjectMethod" && literalKeyOf(node, syntax) === undefined;
    if (!obstacle && !isHidden && !isKeyless) {
      for (const local of changing) this.#cells.set(local, cellPlaceOf(local, node, syntax)!);
      return true;
    }
    const cause = isKeyless
      ? "its key is computed, or may be given again"
      : !obstacle
        ? `a variable hides \`${input.name}\``
        : obstacle.type.startsWith("JSX")
          ? "it has JSX"
          : `it uses \`${textOf(obstacle, input)}\` of the function around it`;
    cx.warn(node, `No save holds this closure: ${cause}.`, {
      code: "QD2252",
      help: "move its body into a method, and call that from the closure.",
    });
    return false;
  }

  /** It has to stay the same while closures are edited, added and removed, and differ where their purposes do. */
  #placeOf(node: t.Node): string {
    const { syntax } = this;
    const member = syntax.memberOf(node);
    const closures = [node, ...syntax.ancestorsOf(node)].filter((each) => each === node || isClosure(each)).reverse();
    // The outermost function of a module's statement has that statement's name.
    if (syntax.isModule && closures.length > 1 && this.#purposeOf(closures[0]!) === this.#nameOf(member))
      closures.shift();
    return [this.#nameOf(member), ...closures.flatMap((each) => this.#purposeOf(each) || [])].join(" > ");
  }

  #purposeOf(node: t.Node): string {
    const { syntax, input } = this;
    if (node.type === "FunctionDeclaration") return node.id!.name;
    const value = syntax.dressed(node);
    const parent = syntax.parentOf(value)!;
    const text = (part: t.Node): string => textOf(part, input).replace(/\s+/g, "").replaceAll("'", '"').slice(-60);
    if (isCall(parent))
      return `${memberName(parent.callee) ?? (parent.callee.type === "Identifier" ? parent.callee.name : "")}()`;
    if (parent.type === "AssignmentExpression") return text(parent.left);
    if (parent.type === "VariableDeclarator") return parent.id.type === "Identifier" ? parent.id.name : "";
    if (node.type === "ObjectMethod") return `${this.#purposeOf(parent)}.${text(node.key)}()`;
    if (parent.type === "ObjectProperty") return `${this.#purposeOf(syntax.parentOf(parent)!)}.${text(parent.key)}`;
    return /^(?:Array|Conditional|Logical)Expression$/.test(parent.type) ? this.#purposeOf(parent) : "";
  }
}

/** Whether a function of the module does nothing with a parameter but call it. */
function onlyCalls(declaration: t.Node, position: number, syntax: Syntax): boolean {
  const fn = declaration.type === "VariableDeclarator" && declaration.init ? bare(declaration.init) : declaration;
  const parameter = isClosure(fn) ? fn.params[position] : undefined;
  const isCalled = (use: t.Node): boolean =>
    (syntax.parentOf(use) as t.CallExpression).callee === use && syntax.ancestorsOf(use).find(isFunction) === fn;
  return (parameter && syntax.localOf(parameter)?.uses.every(isCalled)) ?? false;
}

export function textOf(node: t.Node, input: DeriveInput): string {
  return input.span.source.text.slice(node.start!, node.end!);
}

function isBindCall(node: t.Node): node is t.CallExpression {
  if (node.type !== "CallExpression" || node.callee.type !== "MemberExpression" || memberName(node.callee) !== "bind")
    return false;
  const { type } = node.callee.object;
  return (
    type !== "SequenceExpression" &&
    type !== "Super" &&
    type !== "ThisExpression" &&
    node.arguments.length > 0 &&
    node.arguments[0]!.type !== "SpreadElement"
  );
}
