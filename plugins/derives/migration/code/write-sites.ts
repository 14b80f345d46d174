// Writes what lets a save see a closure, and the copy from which a load makes it again.

import type * as t from "@babel/types";
import { ident, quote, uncheckedCopy } from "../../../macro/api.js";
import type { Context, DeriveInput, Insertion, Tokens } from "../../../macro/api.js";
import { blockObject, helper, inlineObject } from "../../code.js";
import { separatorAt, startOfBlock } from "../../constructor.js";
import { isMaker, literalKeyOf, type Maker, type Site } from "./sites.js";
import {
  bare,
  contains,
  isCall,
  isClosure,
  isFunction,
  isMember,
  memberName,
  rootOf,
  type Local,
  type Syntax,
} from "../../analysis/syntax.js";

/** What a schema lock and a save file know of a site. */
interface SiteName {
  readonly place: string;
  readonly code: string;
  readonly shape: string;
  readonly captures?: readonly string[];
  readonly binds?: readonly [count: number, method?: string];
}

export function nameOfSite({ node, place, code, shape, captures, cells }: Site): SiteName {
  const names = captures.map((each) => each.id.name + (cells.has(each) ? ":let" : primitiveOf(each)));
  if (node.type !== "CallExpression") return { place, code, shape, ...(names.length > 0 && { captures: names }) };
  const target = bare((node.callee as t.MemberExpression).object);
  const isOwn =
    isMember(target) && target.object.type === "ThisExpression" && node.arguments[0]!.type === "ThisExpression";
  const method = isOwn ? memberName(target) : undefined;
  const count = spreads(node) ? 2 : node.arguments.length;
  return { place, code, shape, binds: method && method[0] !== "#" ? [count, method] : [count] };
}

function spreads(call: t.CallExpression): boolean {
  return call.arguments.some(({ type }) => type === "SpreadElement");
}

/** `:number` for a variable that is annotated so, and likewise for the other primitives. */
function primitiveOf({ id }: Local): string {
  const type =
    id.typeAnnotation?.type === "TSTypeAnnotation" && !id.optional ? id.typeAnnotation.typeAnnotation.type : "";
  const name = /^TS(Number|String|Boolean|BigInt)Keyword$/.exec(type)?.[1];
  return name ? `:${name.toLowerCase()}` : "";
}

export class SiteWriter {
  /** All that goes into the class's own code. */
  readonly insertions: Insertion[] = [];
  /** The statements that a constructor has to start with. */
  readonly opening: Tokens[] = [];
  readonly #opening: ReadonlySet<Insertion>;
  #getter: Tokens | undefined;
  /** The insertions for each function, and the place of each among all. */
  readonly #sites = new Map<t.Node, Insertion[]>();
  readonly #order: ReadonlyMap<Insertion, number>;
  /** The name of each variable's cell. */
  readonly #cells = new Map<Local, Tokens>();
  /** The code that gives each site's captures, where that is in the class itself or in the copy of a closure around it. */
  readonly #told = new Map<Tokens, (copied: t.Node) => Tokens>();

  constructor(
    readonly sites: readonly Site[],
    readonly syntax: Syntax,
    readonly input: DeriveInput,
    readonly cx: Context,
  ) {
    // Where two end together, the inner one has to be closed first.
    const closing: Insertion[] = [];
    for (const [local, place] of sites[0]?.cells ?? []) this.#declareCell(local, place, closing);
    for (const [index, site] of sites.entries()) {
      const { node, field } = site;
      const at = (offset: number, ...code: Insertion["code"]): Insertion => this.#insertion(node, offset, code);
      if (node.type === "CallExpression") {
        const { object } = node.callee as t.MemberExpression;
        this.insertions.push(at(object.start!, helper(cx, "binding"), "("));
        closing.unshift(
          at(object.end!, ", ", quote`${this.#classAt(node)}, ${index}`, spreads(node) ? ", true)" : ")"),
        );
        continue;
      }
      const told = this.#tell(site, index);
      this.#told.set(told, (copied) => this.#tell(site, index, copied));
      const mark = (fn: Tokens): Insertion["code"] => [helper(cx, "closure"), "(", fn, ", ", told, ");"];
      // A function takes its name from its variable or its key, and would have none as an argument.
      const [declarator, declaration, block] = syntax.ancestorsOf(node);
      const variable =
        declarator!.type === "VariableDeclarator" && declarator.id.type === "Identifier" ? declarator.id : undefined;
      const statement =
        variable && block!.type === "BlockStatement" && syntax.localOf(variable)!.writes.length === 0
          ? declaration
          : undefined;
      const key = literalKeyOf(node, syntax);
      if (field !== undefined) {
        const declared = input.fields.find(({ name }) => name === field);
        if (declared) this.opening.push(quote`${helper(cx, "closure")}(${declared.access(quote`this`)}, ${told});`);
      } else if (node.type === "FunctionDeclaration") {
        const start = startOfBlock(syntax.parentOf(node)!, node);
        this.insertions.push(at(start, separatorAt(start, input), " ", ...mark(ident(node.id!.name))));
      } else if (statement) {
        closing.unshift(at(statement.end!, separatorAt(statement.end!, input), " ", ...mark(ident(variable!.name))));
      } else if (key !== undefined) {
        const literal = syntax.dressed(syntax.ancestorsOf(node).find(({ type }) => type === "ObjectExpression")!);
        this.insertions.push(at(literal.start!, helper(cx, "methodOf"), "("));
        closing.unshift(at(literal.end!, ", ", quote`${key}`, ", ", told, ")"));
      } else {
        this.insertions.push(at(node.start!, helper(cx, "closure"), "("));
        closing.unshift(at(node.end!, ", ", told, ")"));
      }
    }
    this.#opening = new Set(this.insertions);
    this.insertions.push(...closing);
    this.#order = new Map(this.insertions.map((each, at) => [each, at]));
  }

  /** `node` is what it belongs to. The copy of a closure has the insertions of the nodes in that. */
  #insertion(node: t.Node, at: number, code: Insertion["code"]): Insertion {
    const insertion = { at, code };
    this.#sites.set(node, [...(this.#sites.get(node) ?? []), insertion]);
    return insertion;
  }

  #declareCell(local: Local, place: t.Node, closing: Insertion[]): void {
    const name = this.cx.fresh(`${local.id.name}Cell`);
    const cell = quote`${name}: ${this.cx.importType("qderive/generated", "Variable")} | undefined`;
    const open = (at: number, ...code: Insertion["code"]): void =>
      void this.insertions.push(this.#insertion(local.id, at, code));
    this.#cells.set(local, name);
    if (place === local.declaration) return open(place.start!, cell, ", ");
    if (place.type === "BlockStatement") {
      const start = startOfBlock(place, place);
      return open(start, separatorAt(start, this.input), " let ", cell, ";");
    }
    // The body of an arrow function is an expression, which may stand in parentheses.
    const start = (place.extra?.["parenStart"] as number | undefined) ?? place.start!;
    open(start, "{ let ", cell, "; return ");
    closing.unshift(this.#insertion(local.id, local.scope.end!, ["; }"]));
  }

  /** The function that gives what a site has captured. In the copy of a closure, a variable from outside that is only its cell. */
  #tell({ node, hasInstance, captures }: Site, index: number, copied?: t.Node): Tokens {
    const values = captures.map((local) => {
      const [cell, name] = [this.#cells.get(local), ident(local.id.name)];
      if (!cell || (copied && !contains(copied, local.id))) return cell ?? name;
      const value = ident(local.id.name === "value" ? "loaded" : "value");
      return quote`(${cell} ??= ${helper(this.cx, "variable")}(() => ${name}, (${value}) => ((${name} as unknown) = ${value})))`;
    });
    return quote`() => [${this.#classAt(node)}, ${index}, #(${[hasInstance ? quote`this` : quote`undefined`, ...values]}),*]`;
  }

  /** The function that gives the class, if some code needs one. */
  get item(): Tokens | undefined {
    const { ident: name } = this.input;
    return this.#getter && quote`function ${this.#getter}(): unknown { return ${name}; }`;
  }

  /** The class, as code at a node can name it. `classInStatic` says why a private member must not do so itself. */
  #classAt(node: t.Node): Tokens {
    const member = this.syntax.memberOf(node);
    const isPrivate = "key" in member && member.key.type === "PrivateName" && !(member as t.ClassPrivateMethod).static;
    if (!isPrivate) return this.input.ident;
    return quote`${(this.#getter ??= this.cx.fresh(`classOf${this.input.name}`))}()`;
  }

  /** The entries of the description's `closures`. */
  entries(): Tokens[] {
    return this.sites.map((site) => {
      const { node, captures, hasInstance } = site;
      const { place, code, shape, binds, captures: names } = nameOfSite(site);
      if (!isMaker(node))
        return inlineObject({
          place,
          code,
          shape,
          binds: quote`[#(${binds}),*]`,
          made: site.made || undefined,
          spreads: spreads(node) || undefined,
        });
      const late = captures.some(
        ({ declaration, isParameter }) =>
          !isParameter && (declaration.end! > node.start! || declaration.type === "FunctionDeclaration"),
      );
      const parameters = captures.map((local) => this.#cells.get(local) ?? ident(local.id.name));
      const setter = late ? [this.cx.fresh("setCaptures"), this.cx.fresh("captures")] : undefined;
      const untyped = this.cx.importType("qderive/generated", "Untyped");
      const copy = this.#copyOf(node, String(untyped));
      const key = node.type === "ObjectMethod" && JSON.stringify(literalKeyOf(node, this.syntax));
      const make = quote`make(#(${[setter?.[0], ...parameters]}),*): ${untyped} {
        ${setter && quote`${setter[0]}((${setter[1]}: ${untyped}) => ([#(${parameters}),*] = ${setter[1]}));`}
        return ${uncheckedCopy(key ? `({ ${copy} })[${key}]` : copy, node)};
      }`;
      return blockObject(
        {
          place,
          code,
          shape,
          captures: names && quote`[#(${names}),*]`,
          late: late || undefined,
          static: !hasInstance || undefined,
        },
        [make],
      );
    });
  }

  /** A closure's text for a place where its variables have no types. All that would need them is made untyped too. */
  #copyOf(closure: Maker, untyped: string): string {
    const { syntax } = this;
    const { text } = this.input.span.source;
    const edits: [start: number, end: number, text: string][] = [];
    const put = (node: t.Node | null | undefined, replacement: string): void =>
      void (node && edits.push([node.start!, node.end!, replacement]));
    const closing: typeof edits = [];
    // A statement that starts with a bracket would continue a line that has no semicolon.
    const statementStarts = new Set(
      syntax
        .within(closure)
        .flatMap((node) =>
          node.type === "ExpressionStatement" && /^(?:BlockStatement|SwitchCase)$/.test(syntax.parentOf(node)!.type)
            ? node.start!
            : [],
        ),
    );
    const cast = (node: t.Node): void => {
      edits.push([node.start!, node.start!, statementStarts.has(node.start!) ? ";(" : "("]);
      closing.unshift([node.end!, node.end!, ` as ${untyped})`]);
    };
    const annotate = (pattern: t.Node, alone: boolean): void => {
      const typed = (pattern.type === "AssignmentPattern" ? pattern.left : pattern) as t.Identifier;
      if (typed.typeAnnotation) return put(typed.typeAnnotation, `: ${untyped}`);
      if (alone) edits.push([typed.start!, typed.start!, "("]);
      edits.push([typed.end!, typed.end!, `: ${untyped}${alone ? ")" : ""}`]);
    };

    for (const node of syntax.within(closure).sort((a, b) => a.start! - b.start! || b.end! - a.end!)) {
      for (const comment of [
        ...(node === closure ? [] : [...(node.leadingComments ?? []), ...(node.trailingComments ?? [])]),
        ...(node.innerComments ?? []),
      ])
        if (comment.value.includes("@ts-")) put(comment as unknown as t.Node, "");
      if (isFunction(node)) {
        put(node.typeParameters, "");
        const isBare =
          node.type === "ArrowFunctionExpression" &&
          !/[(<]/.test(text.slice(node.start!, node.params[0]?.start ?? node.end!));
        const usesThis =
          node.type !== "ArrowFunctionExpression" &&
          (isClosure(node) || node === closure) &&
          syntax.within(node).some((each) => each.type === "ThisExpression" && syntax.thisOwnerOf(each) === node);
        if (usesThis && (node.params[0] as t.Identifier | undefined)?.name !== "this") {
          const open =
            text.indexOf("(", (node.typeParameters ?? ("key" in node ? node.key : node.id))?.end ?? node.start!) + 1;
          edits.push([open, open, `this: ${untyped}${node.params.length > 0 ? ", " : ""}`]);
        }
        for (const parameter of node.params) annotate(parameter, isBare);
        const result =
          node.generator || !(isClosure(node) || node === closure)
            ? ""
            : `: ${node.async ? `Promise<${untyped}>` : untyped}`;
        const at = text
          .slice(
            0,
            node.type === "ArrowFunctionExpression" ? text.lastIndexOf("=>", node.body.start! - 2) : node.body.start!,
          )
          .trimEnd().length;
        if (node.returnType) put(node.returnType, result);
        else edits.push([at, at, result]);
      } else if (isCall(node)) {
        const given = node.typeParameters as t.TSTypeParameterInstantiation | undefined;
        put(given, node.type === "NewExpression" ? `<${given?.params.map(() => untyped).join(", ")}>` : "");
      } else if (node.type === "VariableDeclarator") {
        put((node.id as t.Identifier).typeAnnotation, `: ${untyped}`);
      } else if (/^TS(?:AsExpression|SatisfiesExpression|TypeAssertion)$/.test(node.type)) {
        const type = (node as t.TSAsExpression).typeAnnotation;
        if (text.slice(type.start!, type.end!) !== "const") put(type, untyped);
      } else if (node.type === "Identifier") {
        const local = syntax.localOf(node);
        const cell = local && !contains(closure, local.id) && this.#cells.get(local);
        const isShorthand = syntax
          .ancestorsOf(node)
          .slice(0, 2)
          .some((each) => each.type === "ObjectProperty" && each.shorthand && each.start === node.start);
        if (cell) put(node, `${isShorthand ? `${node.name}: ` : ""}${String(cell)}.value`);
      } else if (node.type === "BigIntLiteral" && syntax.parentOf(node)!.type === "BinaryExpression") {
        cast(node);
      } else if (isMember(node) && node.computed && !node.property.type.endsWith("Literal")) {
        const root = rootOf(node);
        const local = syntax.localOf(root);
        const isUntyped =
          root.type === "ThisExpression" || (local && (local.isParameter || !contains(closure, local.id)));
        const isChained = node.object.type.startsWith("Optional") || node.object.type === "Super";
        if (!isUntyped && !isChained) cast(node.object);
      }
    }
    const nested = syntax
      .within(closure)
      .slice(1)
      .flatMap((node) => this.#sites.get(node) ?? [])
      .sort((a, b) => this.#order.get(a)! - this.#order.get(b)!);
    const marks = (opens: boolean): typeof edits =>
      nested
        .filter((each) => this.#opening.has(each) === opens)
        .map(({ at, code }) => [
          at,
          at,
          code.map((part) => this.#told.get(part as Tokens)?.(closure) ?? part).join(""),
        ]);
    const all = [...marks(true), ...edits, ...closing, ...marks(false)].sort((a, b) => a[0] - b[0] || a[1] - b[1]);
    let [copy, at] = ["", closure.start!];
    for (const [start, end, replacement] of all) {
      if (start < at) continue;
      copy += text.slice(at, start) + replacement;
      at = end;
    }
    return copy + text.slice(at, closure.end!);
  }
}
