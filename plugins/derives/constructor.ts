// Puts statements at the start and at the end of a class's construction.

import type * as t from "@babel/types";
import { classChain, ident, quote, type Context, type DeriveInput, type Insertion, type Tokens } from "../macro/api.js";
import { constructorOf, syntaxOf } from "./analysis/class-code.js";
import { isCall, isFunction } from "./analysis/syntax.js";

/** Code for the class's own constructor, or else a member that runs when its fields have their values. */
export interface Construction {
  readonly insertions: readonly Insertion[];
  readonly member: Tokens | undefined;
}

/** Whether a class has a constructor of its own, or can be given one. */
export function hasConstructor(input: DeriveInput, cx: Context): boolean {
  return (constructorOf(input) ?? newConstructor([], input, cx)) !== undefined;
}

/** What a derive has to run. */
export interface Statements {
  readonly opening: readonly Tokens[];
  /** It is given the code for the class, and that for the constructor's arguments where they can be named. */
  readonly ending: ((type: Tokens, given: Tokens | undefined) => Tokens) | undefined;
  /** The private field that runs them where no constructor can. */
  readonly field: string;
  /** False where another derive may write a constructor. */
  readonly mayAdd: boolean;
}

export function writeConstruction(code: Statements, input: DeriveInput, cx: Context): Construction {
  const { opening } = code;
  const ending = code.ending?.(input.ident, quote`arguments`);
  const statements = [...opening, ...(ending ? [ending] : [])];
  if (statements.length === 0) return { insertions: [], member: undefined };
  const own = constructorOf(input);
  if (!own)
    return { insertions: [], member: (code.mayAdd && newConstructor(statements, input, cx)) || lastField(code) };

  const syntax = syntaxOf(input);
  const { text } = input.span.source;
  const { body } = own;
  const marginOf = (node: t.Node): string =>
    /^[ \t]*/.exec(text.slice(text.lastIndexOf("\n", node.start!) + 1, node.start!))![0];
  const last = body.body.at(-1);
  const isOneLine = !text.slice(body.start!, body.end!).includes("\n");
  const gap = isOneLine ? " " : `\n${last ? marginOf(last) : `${marginOf(own)}  `}`;
  const lines = (at: number, list: readonly Tokens[], ends: boolean): Insertion[] =>
    list.length > 0
      ? [
          {
            at,
            code: [
              ends ? separatorAt(at, input) : "",
              ...list.flatMap((each) => [gap, each]),
              body.end! - body.start! === 2 && list.includes(statements.at(-1)!) ? " " : "",
            ],
          },
        ]
      : [];

  const start = startOfBlock(body, body);
  const insertions = lines(start, opening, true);
  if (!ending) return { insertions, member: undefined };
  for (const node of syntax.within(body)) {
    if (node.type !== "ReturnStatement" || syntax.ancestorsOf(node).find(isFunction) !== own) continue;
    insertions.push({ at: node.start!, code: ["{ ", ending, " "] }, { at: node.end!, code: [" }"] });
  }
  const end = last?.end ?? start;
  const endsWithBlock =
    text[end - 1] === "}" &&
    !/^(?:ExpressionStatement|VariableDeclaration)$/.test(last?.type ?? "") &&
    /Block|Try|Switch|Function/.test((last as t.ForStatement).body?.type ?? last!.type);
  if (last?.type !== "ReturnStatement" && last?.type !== "ThrowStatement")
    insertions.push(...lines(end, [ending], !endsWithBlock && (end !== start || opening.length === 0)));
  return { insertions, member: undefined };
}

function newConstructor(statements: readonly Tokens[], input: DeriveInput, cx: Context): Tokens | undefined {
  const { superClass, superTypeParameters, decorators } = input.node as t.ClassDeclaration;
  const chain = classChain(input.base?.type);
  const inherited =
    chain
      .map(({ declaration }) => declaration.members.filter(({ kind }) => kind === "constructor"))
      .find(({ length }) => length > 0) ?? [];
  const nodes = inherited.map(({ node }) => node as t.ClassMethod);
  const isKnown = !input.base || (chain.length > 0 && (nodes.length > 0 || !chain.at(-1)!.base));
  const isProtected = nodes[0]?.accessibility === "protected";
  const takesNothing = nodes.every(({ params }) => params.length === 0);
  // A decorator that injects reads the types of the parameters, which a constructor of ours would hide.
  const mayPassOn =
    nodes.length === 1 &&
    !isProtected &&
    superClass?.type === "Identifier" &&
    (decorators ?? []).every(({ expression }) => isOurs(expression, cx));

  if (isKnown && (takesNothing || mayPassOn) && !input.provides("Bitfield") && !input.provides("Wrapper")) {
    const parameters = takesNothing
      ? undefined
      : quote`...values: ${cx.global("ConstructorParameters")}<typeof ${superClass}${superTypeParameters}>`;
    return quote`${isProtected ? quote`protected` : undefined} constructor(${parameters}) {
      ${input.base && quote`super(${parameters && quote`...values`});`}
      #(${statements})*
    }`;
  }
  return undefined;
}

/** Where no constructor can be written. It reads itself, or it would count as unused. */
function lastField({ opening, ending, field }: Statements): Tokens {
  const name = ident(field);
  return quote`readonly ${name}: unknown = ((): unknown => {
    #(${opening})*
    ${ending?.(quote`this.constructor`, undefined)}
    return () => this.${name};
  })();`;
}

function isOurs(decorator: t.Expression, cx: Context): boolean {
  const name = decorator.type === "CallExpression" ? decorator.callee : decorator;
  return name.type === "Identifier" && cx.lookUp(name.name)?.from === "qderive";
}

/** Where a statement can go that is to run before the others of a block: past its directives, and past a call of `super`. */
export function startOfBlock(block: t.Node, otherwise: t.Node): number {
  if (block.type !== "BlockStatement") return otherwise.start!;
  const call = block.body.find(
    (each) => each.type === "ExpressionStatement" && isCall(each.expression) && each.expression.callee.type === "Super",
  );
  return (call ?? block.directives.at(-1))?.end ?? block.start! + 1;
}

/** The semicolon that a statement needs before it, where the one that ends at an offset has none. */
export function separatorAt(offset: number, input: DeriveInput): string {
  return /[;{:]/.test(input.span.source.text.slice(0, offset).trimEnd().at(-1)!) ? "" : ";";
}
