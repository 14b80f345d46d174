// Where a function or a service comes from that a class stores. A save holds one that a derived class makes, and names one of a module
// or of the platform. A load leaves the host's. Whatever cannot be traced to one of these would pass for the host's, and be lost.

import type * as t from "@babel/types";
import { classChain, fieldsOf, savedValueOf, splitNullish, type Member, type TypeShape } from "../../../macro/api.js";
import { originsIn, ownName } from "../../analysis/class-code.js";
import { callsOf, elementsPut, partsWithin, PASSING_METHODS, wayTo } from "../../analysis/flow.js";
import { bare, contains, isCall, isClosure, isFunction, isMember, keyName, memberName } from "../../analysis/syntax.js";
import { rootOf, type Local, type Syntax } from "../../analysis/syntax.js";
import { isEmptyCollection } from "../owners/shallow.js";
import { ancestryOf } from "../saved-class.js";
import { helperOf, helpersAt, helpersBehind, returnedBy, type Helper } from "./helpers.js";
import { isCode } from "./keepers.js";
import { isMaker, textOf, type SiteFinder } from "./sites.js";

/** Why no save holds a value. With `isFunction`, the code shows that it is one, whatever its type says. */
export interface Loss {
  readonly cause: string;
  readonly help: string;
  readonly isFunction?: true;
}

/** The properties of a value that are asked about, where that is not the value itself. */
type Keys = readonly string[] | undefined;

export const MOVE = "make the closure in a method of this class, or add `moduleState` to the file that makes it.";
const WRAP = "store a closure that calls it.";

/** The platform's methods whose result is, or holds, some of what their receiver holds; of their arguments; of what their callback gives. */
const OF_RECEIVER =
  /^(?:get|at|find(?:Last)?|pop|shift|slice|splice|filter|concat|with|values|flat|sort|reverse|to(?:Spliced|Sorted|Reversed))$/;
const OF_ARGUMENTS = /^(?:concat|with|toSpliced|fill|of|from|fromEntries|values|assign|freeze|seal)$/;
const OF_CALLBACK = /^(?:map|flatMap|from|reduce(?:Right)?)$/;
const MAX_DEPTH = 200;
const TOO_FAR: Loss = { cause: `the way to it has more than ${MAX_DEPTH} steps`, help: MOVE };
const OUTSIDE: Loss = { cause: "code outside the class makes it", help: MOVE, isFunction: true };
const PLATFORM_KINDS = /^(?:array|tuple|set|map|typedArray|buffer|date|string)$/;

export class Provenance {
  readonly #own: Helper;
  readonly #losses = new Map<t.Node, Map<string, Loss | undefined>>();
  #depth = 0;

  /**
   * `names` are the constants and functions that the class names. It gains those to which only other code leads. Without them, the values
   * are of any type, and only what is plainly a function counts.
   */
  constructor(
    private readonly finder: SiteFinder,
    private readonly sites: ReadonlySet<t.Node>,
    private readonly names?: Set<string>,
  ) {
    this.#own = { code: finder.syntax, isNear: true };
  }

  lossOf(given: t.Node | null | undefined, keys?: Keys, where = this.#own): Loss | undefined {
    const node = given && bare(given);
    return node ? this.#once(node, String(keys), () => this.#find(node, keys, where)) : undefined;
  }

  /** Asks each question of a node once. Functions may call each other, and variables be given to each other. */
  #once(node: t.Node, question: string, answer: () => Loss | undefined): Loss | undefined {
    const known = this.#losses.get(node) ?? this.#losses.set(node, new Map()).get(node)!;
    if (known.has(question)) return known.get(question);
    known.set(question, undefined);
    const loss = ++this.#depth > MAX_DEPTH ? TOO_FAR : answer();
    this.#depth--;
    return known.set(question, this.names || loss?.isFunction ? loss : undefined).get(question);
  }

  #first(nodes: readonly (t.Node | null | undefined)[], keys: Keys, where: Helper): Loss | undefined {
    return firstOf(nodes, (node) => this.lossOf(node, keys, where));
  }

  #find(node: t.Node, keys: Keys, where: Helper): Loss | undefined {
    const isOwn = where === this.#own && !where.code.isInOtherClass(node);
    if (isMaker(node)) return isOwn || where.isDerived ? undefined : OUTSIDE;
    if (node.type === "ClassExpression" || node.type === "ClassDeclaration")
      return { cause: "it is of a class that a function declares", help: "declare the class in the module." };
    if (node.type === "ObjectExpression") return this.#inLiteral(node, keys, where);
    if (node.type === "AssignmentExpression") return this.#first([node.left, node.right], keys, where);
    if (node.type === "SequenceExpression") return this.lossOf(node.expressions.at(-1), keys, where);
    if (node.type === "NewExpression") return this.#ofNew(node, keys, where);
    if (node.type === "TaggedTemplateExpression") return this.#resultOf(bare(node.tag), keys, where);
    if (isCall(node)) return this.#ofCall(node, keys, where);
    if (where.code.isFree(rootOf(node))) return this.#ofName(node, where);
    if (isMember(node)) return (isOwn ? this.#ofMember(node, keys) : undefined) ?? this.#inside(node, keys, where);
    return node.type === "Identifier" ? this.#ofLocal(node, keys, where) : this.#first(partsWithin(node), keys, where);
  }

  #inLiteral({ properties }: t.ObjectExpression, keys: Keys, where: Helper): Loss | undefined {
    return firstOf(properties, (each) => {
      if (each.type === "SpreadElement") return this.lossOf(each.argument, keys, where);
      const key = each.computed ? undefined : keyName(each.key);
      if (keys && key !== undefined && !keys.includes(key)) return undefined;
      return this.lossOf(each.type === "ObjectProperty" ? each.value : each, undefined, where);
    });
  }

  #inside(member: t.MemberExpression | t.OptionalMemberExpression, keys: Keys, where: Helper): Loss | undefined {
    const name = memberName(member);
    return this.lossOf(member.object, name === undefined ? keys : [name], where);
  }

  #ofLocal(id: t.Identifier, keys: Keys, where: Helper): Loss | undefined {
    const { code } = where;
    const local = code.localOf(id);
    if (!local) return undefined;
    const { declaration, uses, writes } = local;
    const later = [
      ...writes.map((write) => (code.parentOf(write) as t.AssignmentExpression).right),
      ...uses.flatMap((use) => elementsPut(use, code)),
    ];
    if (local.isParameter) return this.#ofParameter(local, keys, where) ?? this.#first(later, keys, where);
    if (declaration.type !== "VariableDeclarator") return this.lossOf(declaration, keys, where);
    const loop = code.ancestorsOf(declaration)[1];
    const first = declaration.init ?? (loop?.type === "ForOfStatement" ? loop.right : undefined);
    const property = code.parentOf(local.id)!;
    const key = property.type === "ObjectProperty" ? keyName(property.key) : undefined;
    return this.lossOf(first, key === undefined ? keys : [key], where) ?? this.#first(later, keys, where);
  }

  /** A method's parameter is the host's, or is asked about where the class calls it. That of a closure comes from whoever calls that. */
  #ofParameter({ id, declaration }: Local, keys: Keys, where: Helper): Loss | undefined {
    const { code } = where;
    const [pattern, user] = [code.parentOf(id)!, code.parentOf(declaration)];
    const position = (declaration as t.Function).params.findIndex((each) => contains(each, id));
    const given = user && isClosure(declaration) ? callsOf(declaration, code).filter((call) => call !== user) : [];
    const values = given.map((call) => (call as t.CallExpression).arguments[position]);
    const loss = this.#first(
      [...values, pattern.type === "AssignmentPattern" ? pattern.right : undefined],
      keys,
      where,
    );
    if (loss ?? !isCall(user)) return loss;
    if (user.callee === declaration) return this.lossOf(user.arguments[position], keys, where);
    if (user.type === "NewExpression" && keyName(user.callee) === "Promise")
      return { cause: "it settles a promise", help: "omit the field." };
    if (PASSING_METHODS.test(memberName(user.callee) ?? ""))
      return this.lossOf((user.callee as t.MemberExpression).object, keys, where);
    const at = user.arguments.indexOf(declaration as t.Expression);
    return firstOf(helpersAt(user.callee, where, this.finder.cx) ?? [], (helper) => {
      const callback = (helper.code.root as t.Function).params[at];
      const calls = (callback && helper.code.localOf(callback)?.uses.map((use) => helper.code.parentOf(use))) ?? [];
      return this.#first(
        calls.map((call) => (isCall(call) ? call.arguments[position] : undefined)),
        keys,
        helper,
      );
    });
  }

  /** For a name of a module or of the platform, or a way into it. */
  #ofName(node: t.Node, where: Helper): Loss | undefined {
    const { input, cx } = this.finder;
    const { name } = rootOf(node) as t.Identifier;
    if (/^(?:undefined|NaN|Infinity)$/.test(name) || (where.isNear && name === input.name)) return undefined;
    if (!where.isNear)
      return { cause: "code in another file picks it", help: "pick it in this class, from a constant that it names." };
    // The member of an enum that is `const` has a value, and the enum has none to name.
    if (cx.evaluate(node as t.Expression) !== undefined) return undefined;
    const info = cx.lookUp(name);
    if (!info) {
      const text = textOf(node, input);
      return this.names?.has(text)
        ? undefined
        : { cause: `\`${text}\` is not among the platform's functions that have a name there`, help: WRAP };
    }
    if (info.hasModuleState) return undefined;
    const getters = helpersAt(node, where, cx)?.filter(({ code }) => (code.root as t.ObjectMethod).kind === "get");
    const loss = this.#givenBy(getters ?? [], undefined);
    if (loss) return loss;
    if (info.kind === "let")
      return { cause: `\`${name}\` is a variable`, help: "make it a constant, or add `moduleState` to its file." };
    if (info.kind !== "namespace" && info.kind !== "other") this.names?.add(name);
    return this.#isHidden(node, false) ? hiddenIn(name) : undefined;
  }

  /** Whether a member of a constant is a method or a method's result, where that constant is of a class that derives nothing. */
  #isHidden(read: t.Node, isCalled: boolean): boolean {
    const object = isMember(read) ? bare(read.object) : undefined;
    const definition = object?.type === "Identifier" ? this.finder.cx.lookUp(object.name)?.definition : undefined;
    const init = definition?.type === "VariableDeclarator" && definition.init ? bare(definition.init) : undefined;
    if (init?.type !== "NewExpression") return false;
    const type = this.finder.typeOf(object!);
    if (type?.kind !== "class") return keyName(init.callee) === "WeakMap";
    const isField = memberName(read) === undefined || fieldsOf(type).some(({ name }) => name === memberName(read));
    return !ancestryOf(type).described && (isCalled || !isField);
  }

  /** For a member that the class's own code reads. */
  #ofMember(node: t.MemberExpression | t.OptionalMemberExpression, keys: Keys): Loss | undefined {
    const members = this.finder.input.members.filter(({ name }) => name === ownName(node));
    const own = members.find((each) => (each.node as t.ClassMethod).kind !== "set");
    if (own?.kind === "accessor" && isFunction(own.node))
      return this.#first(returnedBy(own.node, this.#own.code), keys, this.#own);
    if (own?.kind === "method" && own.name[0] === "#")
      return { cause: "a `#private` method has no name outside its class", help: WRAP };
    const owner = this.#typeOf(node.object);
    if (!node.computed && PLATFORM_KINDS.test(owner?.kind ?? ""))
      return { cause: `\`${memberName(node)!}\` is a method of the platform's, and has no name in a save`, help: WRAP };
    return this.#inOmitted(node);
  }

  #typeOf(node: t.Node): TypeShape | undefined {
    const type = this.finder.typeOf(node);
    return type && splitNullish(type).present;
  }

  /** A save can name what an omitted field has, but nothing inside that. */
  #inOmitted(value: t.Node): Loss | undefined {
    const { input, syntax, unsaved, cx } = this.finder;
    const way = wayTo(value, syntax);
    const [name, ...keys] = way?.root.type === "ThisExpression" ? way.keys : [];
    const table = keys.length > 0 && unsaved.has(name!) ? input.fields.find((each) => each.name === name) : undefined;
    if (!table) return undefined;
    const { origin, values, stored } = originsIn(input, cx).useOf(table);
    // What the host has put there is the host's, and what a module has there has a name.
    const isOwn = origin === "given" ? keys.includes(undefined) : origin !== "shared" && !stored.includes("given");
    const isSaved = values.every((each) => this.sites.has(bare(each)) || isEmptyCollection(each));
    return isOwn && (origin === "given" || !isSaved)
      ? {
          cause: `it is inside \`${name!}\`, which is omitted`,
          help: `save \`${name!}\` too, or keep an index into it.`,
        }
      : undefined;
  }

  #ofNew(node: t.NewExpression, keys: Keys, where: Helper): Loss | undefined {
    const { cx } = this.finder;
    const callee = bare(node.callee);
    const name = keyName(callee) ?? "";
    if (!where.code.isFree(rootOf(callee))) return this.lossOf(callee, undefined, where);
    if (/^(?:Map|Set|Array)$/.test(name)) return this.#first(node.arguments, keys, where);
    if (name === "Function" || (name === "Proxy" && node.arguments.some((each) => isMaker(bare(each)))))
      return { cause: `\`${name}\` makes it`, help: MOVE, isFunction: true };
    const type = where.isNear ? cx.typeOf(node) : undefined;
    if (!type || ancestryOf(type).described || (type.kind === "class" && savedValueOf(type))) return undefined;
    const text = textOf(callee, this.finder.input);
    return {
      cause: `\`${text}\` does not derive ToMigrationState`,
      help: `derive it on \`${text}\`, or omit the field.`,
    };
  }

  #ofCall(node: t.CallExpression | t.OptionalCallExpression, keys: Keys, where: Helper): Loss | undefined {
    const callee = bare(node.callee);
    const receiver = isMember(callee) ? bare(callee.object) : undefined;
    const method = memberName(callee) ?? "";
    if (this.sites.has(node) || (where.isDerived && method === "bind")) return this.lossOf(receiver, undefined, where);
    if (method === "bind" || (/^(?:call|apply)$/.test(method) && isBind(receiver!, where.code)))
      return where === this.#own
        ? { cause: "only a plain call of `bind` is seen", help: WRAP, isFunction: true }
        : { cause: "code outside the class binds it", help: MOVE, isFunction: true };
    if (where.isNear && this.#isHidden(callee, true)) return hiddenIn(keyName(receiver!)!);
    const callback = OF_CALLBACK.test(method) ? node.arguments[method === "from" ? 1 : 0] : undefined;
    const parts = [
      ...(OF_RECEIVER.test(method) && keyName(receiver!) !== "Object" ? [receiver] : []),
      ...(OF_ARGUMENTS.test(method) && !callback ? node.arguments : []),
    ];
    return (
      this.#resultOf(callee, keys, where) ??
      (callback && this.#resultOf(bare(callback), keys, where)) ??
      (where === this.#own && parts.length > 0 ? this.#inOmitted(node) : undefined) ??
      this.#first(parts, keys, where)
    );
  }

  /** For what a function gives. The host's gives the host's, and another derived class answers for its own. */
  #resultOf(callee: t.Node, keys: Keys, where: Helper): Loss | undefined {
    const { input, cx } = this.finder;
    const { code } = where;
    const declaration = code.localOf(callee)?.isParameter === false ? code.localOf(callee)!.declaration : undefined;
    const method = where === this.#own ? input.members.find(({ name }) => name === ownName(callee))?.node : undefined;
    const held = declaration?.type === "VariableDeclarator" && declaration.init ? bare(declaration.init) : declaration;
    const fn = [callee, held, method].find((each) => each && isFunction(each));
    if (fn) return this.#first(returnedBy(fn, code), keys, where);
    const maker = held ?? callee;
    if (isCall(maker) && this.lossOf(maker, undefined, where)?.isFunction) return OUTSIDE;
    const ofPart = where === this.#own ? this.#methodAt(callee) : undefined;
    if (ofPart) return this.#givenBy([ofPart], keys);
    const way = where === this.#own ? wayTo(callee, code) : undefined;
    const field = input.fields.find(({ name }) => way?.root.type === "ThisExpression" && name === way.keys[0]);
    if (field && isCode(field.type)) {
      // It may be any that the class takes from a module.
      const [{ values }, key] = [originsIn(input, cx).useOf(field), way!.keys.slice(1).at(-1)];
      return this.#once(field.node, `${String(key)}() ${String(keys)}`, () =>
        this.#givenBy(helpersBehind(values, key, where, cx), keys),
      );
    }
    const helpers = helpersAt(callee, where, cx);
    if (helpers) return this.#givenBy(helpers, keys);
    return { cause: "the code that gives it cannot be read, and may make a new one", help: MOVE };
  }

  /** A method of a base class or of a part. One of a derived class in another file knows its own names, and one of the host's is the host's. */
  #methodAt(callee: t.Node): Helper | undefined {
    const { input, syntax, cx } = this.finder;
    if (!isMember(callee)) return undefined;
    const receiver = bare(callee.object);
    const type = receiver.type === "Super" ? input.base?.type : this.#typeOf(receiver);
    const isIt = ({ name, node }: Member): boolean => name === memberName(callee) && isFunction(node);
    const owner = classChain(type).find(({ declaration }) => declaration.members.some(isIt));
    if (!owner || owner.declaration.ambient || owner.declaration.builtin) return undefined;
    const isNear = owner.declaration.span.source === input.span.source;
    const isDerived = ancestryOf(owner).described === owner;
    const field = input.fields.find(({ name }) => name === wayTo(receiver, syntax)?.keys[0]);
    const origins = originsIn(input, cx);
    const isMade = ownName(callee) ?? (field ? origins.useOf(field).origin : origins.originOf(receiver)) === "made";
    const method = owner.declaration.members.find(isIt)!.node;
    return (isDerived ? isNear : isMade) ? { ...helperOf(method, isNear), isDerived } : undefined;
  }

  #givenBy(helpers: readonly Helper[], keys: Keys): Loss | undefined {
    return firstOf(helpers, (helper) => {
      const { code } = helper;
      return this.#once(code.root, `() ${String(keys)}`, () => this.#first(returnedBy(code.root, code), keys, helper));
    });
  }
}

function firstOf<Item>(items: readonly Item[], lossOf: (item: Item) => Loss | undefined): Loss | undefined {
  for (const item of items) {
    const loss = lossOf(item);
    if (loss) return loss;
  }
  return undefined;
}

function hiddenIn(name: string): Loss {
  return { cause: `\`${name}\` does not show it as a property`, help: WRAP };
}

function isBind(node: t.Node, code: Syntax): boolean {
  const declaration = code.localOf(node)?.declaration;
  return memberName((declaration?.type === "VariableDeclarator" && declaration.init) || node) === "bind";
}
