import type * as t from "@babel/types";
import type { Layout } from "../../quote/print.js";
import { quote, raw } from "../../quote/quote.js";
import { token, withGap, withSpan, type Span, type Token } from "../../quote/token.js";
import { Tokens } from "../../quote/tokens.js";
import type { Declaration } from "../input/declaration.js";
import { isFieldNode, startAfterDecorators } from "../input/field.js";
import type { Code, Edits } from "./edits.js";
import { marginAt, pastLineComment, startsLine } from "./layout.js";
import type { GeneratedMember } from "./read-output.js";
import type { DeriveRunner, FieldReplacement, Output } from "./run-derives.js";
import { asObjectMember, withModifier } from "./statics.js";

/** The key of an enum's statics, for `Symbol.for`. Compiled code holds it, so it can never change. */
const ENUM_STATICS = "qderive.statics";

/** Puts what the derives of one declaration wrote into the file. */
export class OutputPlacer {
  readonly #text: string;
  readonly #outer: Layout;
  readonly #inner: Layout;

  constructor(
    readonly declaration: Declaration,
    readonly runner: DeriveRunner,
    readonly edits: Edits,
    layout: Layout,
  ) {
    const text = (this.#text = declaration.span.source.text);
    const margin = marginAt(text, declaration.binding.statement.start!);
    const first = declaration.memberNodes[0]?.start;
    this.#outer = { ...layout, margin };
    this.#inner = {
      ...layout,
      margin: first != null && startsLine(text, first) ? marginAt(text, first) : margin + layout.indent,
    };
  }

  place(outputs: readonly Output[]): void {
    const { declaration } = this;
    const isClass = declaration.kind === "class";
    this.#insert(outputs);
    this.#placeMembers(
      outputs.flatMap(({ members, statics, use }) => {
        const groups = [isClass ? statics.map((member) => withModifier(member, "static")) : [], members];
        return groups
          .filter(({ length }) => length > 0)
          .map((group) => ({ tokens: this.#joined(group), cause: use.span, layout: this.#inner }));
      }),
    );
    for (const { replacements, use } of outputs) for (const each of replacements) this.#replace(each, use.span);
    const items = outputs
      .filter(({ items }) => items.length > 0)
      .map(({ items, use }) => ({ tokens: items, cause: use.span, layout: this.#outer }));
    this.#placeItems([...(isClass ? [] : this.#staticsObject(outputs)), ...items]);
  }

  #insert(outputs: readonly Output[]): void {
    const replaced = outputs.flatMap(({ replacements }) => replacements.map(({ field }) => field.span));
    for (const { insertions, use } of outputs) {
      for (const { at, parts } of insertions) {
        // What it was to go into is gone.
        if (replaced.some(({ start, end }) => start <= at && at <= end)) continue;
        const cause = { source: use.span.source, start: at, end: at };
        this.edits.insert(
          at,
          ...parts.map((part) =>
            typeof part === "string"
              ? part.replaceAll("\n", this.#inner.lineEnd)
              : { tokens: part, cause, layout: this.#inner },
          ),
        );
      }
    }
  }

  /** Members one after another, each ended, and with `override` where it is due. */
  #joined(members: readonly GeneratedMember[]): Token[] {
    const joined: Token[] = [];
    for (const member of members) {
      const { name } = member;
      const overrides =
        name !== undefined &&
        name !== "constructor" &&
        name[0] !== "#" &&
        this.runner.isInherited(this.declaration, name, member.static);
      const { tokens } = overrides ? withModifier(member, "override") : member;
      for (const each of tokens) joined.push(each);
      if (member.kind === "field" && !/^[;,]$/.test(tokens.findLast(({ kind }) => kind !== "comment")!.text))
        joined.push(token("punctuation", ";"));
    }
    return joined;
  }

  #placeMembers(groups: readonly Code[]): void {
    const { node, memberNodes } = this.declaration;
    if (groups.length === 0 || !("body" in node) || !node.body) return;
    const { lineEnd, margin } = this.#inner;
    const last = memberNodes.at(-1);
    if (last && isFieldNode(last) && !/[;,]/.test(this.#text[last.end! - 1]!)) this.edits.insert(last.end!, ";");

    const brace = node.body.end! - 1;
    const at = this.#text.slice(0, brace).trimEnd().length;
    const parts = groups.flatMap((group, index) => [(index > 0 || last ? lineEnd : "") + lineEnd + margin, group]);
    this.edits.replace(at, brace, ...parts, lineEnd + this.#outer.margin);
  }

  #placeItems(items: readonly Code[]): void {
    if (items.length === 0) return;
    const { node, binding } = this.declaration;
    const end = binding.statement.end!;
    const { lineEnd, margin } = this.#outer;
    if (node.type === "TSTypeAliasDeclaration" && this.#text[end - 1] !== ";") this.edits.insert(end, ";");
    const at = pastLineComment(this.#text, end);
    const endsLine = /^(?:\r?\n|$)/.test(this.#text.slice(at, at + 2));
    const ended = items.map((item) => {
      const last = item.tokens.findLast(({ kind }) => kind !== "comment")?.text;
      return last === undefined || last === ";" || last === "}"
        ? item
        : { ...item, tokens: [...item.tokens, token("punctuation", ";")] };
    });
    this.edits.insert(at, ...ended.flatMap((item) => [lineEnd + lineEnd + margin, item]), endsLine ? "" : lineEnd);
  }

  #staticsObject(outputs: readonly Output[]): Code[] {
    const writers = outputs.filter(({ statics }) => statics.length > 0);
    if (!writers[0]) return [];
    const { kind, ident, visibility, scope } = this.declaration;
    const members: Token[] = [];
    for (const { statics, use } of writers) {
      for (const [index, member] of statics.entries()) {
        const start = members.length;
        for (const each of asObjectMember(member)) members.push(withSpan(each, use.span));
        if (index === 0 || members[start]!.gap[0] !== "\n") members[start] = withGap(members[start]!, "\n\n");
      }
    }
    const object = quote`{
      ${new Tokens(members)}
    }`;
    const globals =
      (scope.lookUp("Object", "value") ?? scope.lookUp("Symbol", "value")) ? quote`globalThis.` : undefined;
    const define = (value: Tokens): Tokens =>
      quote`${globals}Object.defineProperty(${ident}, ${globals}Symbol.for(${ENUM_STATICS}), { value: ${value} });`;
    const isTyped = scope === scope.module.scope && writers.some(({ isBuiltin }) => !isBuiltin);
    const code =
      kind !== "enum"
        ? quote`${visibility} const ${ident} = ${object};`
        : isTyped
          ? this.#typedStatics(object, define)
          : define(object);
    return [{ tokens: code.list, cause: writers[0].use.span, layout: this.#outer }];
  }

  /** A member of the enum's own type would change its keys, so `staticsOf` finds the type in a global list. */
  #typedStatics(object: Tokens, define: (value: Tokens) => Tokens): Tokens {
    const { analysis, names } = this.runner;
    const { name, ident } = this.declaration;
    const constant = raw(names.fresh(`${name}Statics`));
    return quote`
      const ${constant} = ${object};
      ${define(constant)}
      declare global {
        interface QderiveEnumStatics {
          ${`${analysis.project.portableNameOf(analysis.project.fileName)}#${name}`}: [typeof ${ident}, typeof ${constant}];
        }
      }`;
  }

  #replace({ field, tokens, members }: FieldReplacement, cause: Span): void {
    const { node, initializer } = field;
    const layout = this.#inner;
    if (members)
      return this.edits.replace(startAfterDecorators(node), node.end!, {
        tokens: members.length > 0 ? this.#joined(members) : tokens,
        cause,
        layout,
      });
    const code = { tokens, cause: field.span, layout };
    if (initializer) {
      const start = initializer.extra?.["parenthesized"]
        ? (initializer.extra["parenStart"] as number)
        : initializer.start!;
      return this.edits.replace(start, this.#endOfValue(node), code);
    }
    // A definite field may not have an initializer.
    const { definite, typeAnnotation } = node as t.ClassProperty;
    const bang = definite && typeAnnotation ? this.#text.lastIndexOf("!", typeAnnotation.start!) : -1;
    if (bang >= 0) this.edits.replace(bang, bang + 1);
    const end = this.#endOfValue(node);
    this.edits.replace(end, node.end!, " = ", code, this.#text.slice(end, node.end!));
  }

  #endOfValue(member: t.Node): number {
    return member.end! - (this.#text[member.end! - 1] === ";" ? 1 : 0);
  }
}
