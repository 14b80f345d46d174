// How a file is written, so that what is added to it looks like the rest.

import type ts from "typescript";
import type { Program } from "./program.js";

export class Style {
  readonly lineEnd: string;
  readonly semicolon: string;
  /** One level. */
  readonly indent: string;
  readonly #quote: string;
  /** What stands inside the braces of a list of names, or of an object on one line. */
  readonly #padding: string;

  /** What a file does not show is taken from `model`. */
  constructor(
    readonly program: Program,
    readonly file: ts.SourceFile,
    model?: Style,
  ) {
    const { ts } = program;
    const { text, statements } = file;
    const imports = statements.filter(ts.isImportDeclaration);
    let quoted: ts.Node | undefined = imports[0]?.moduleSpecifier;
    let ended: ts.Node | undefined = imports[0] ?? statements.find(ts.isVariableStatement);
    if (!quoted || !ended)
      program.forEachIn(file, (node) => {
        if (ts.isStringLiteral(node)) quoted ??= node;
        if (ts.isExpressionStatement(node) || ts.isReturnStatement(node) || ts.isPropertyDeclaration(node))
          ended ??= node;
      });
    const names = imports
      .map(({ importClause }) => importClause?.namedBindings?.getText())
      .find((each) => /^\{[^\r\n]/.test(each ?? ""));
    this.lineEnd = /\r?\n/.exec(text)?.[0] ?? model?.lineEnd ?? "\n";
    this.semicolon = ended ? (text[ended.end - 1] === ";" ? ";" : "") : (model?.semicolon ?? ";");
    this.indent = /\{\r?\n(?:[ \t]*\r?\n)*([ \t]+)[^\s*]/.exec(text)?.[1] ?? model?.indent ?? "  ";
    this.#quote = quoted?.getText()[0] ?? (model ? model.#quote : '"');
    this.#padding = names ? (names[1] === " " ? " " : "") : model ? model.#padding : " ";
  }

  string(text: string): string {
    const inner = JSON.stringify(text).slice(1, -1);
    return this.#quote === '"' ? `"${inner}"` : `'${inner.replaceAll('\\"', '"').replaceAll("'", "\\'")}'`;
  }

  braces(...entries: readonly string[]): string {
    return `{${this.#padding}${entries.join(", ")}${this.#padding}}`;
  }

  list(names: readonly string[]): string {
    return `[${names.map((name) => this.string(name)).join(", ")}]`;
  }

  /** What goes between something new and the node that it stands before: a line of its own, where the node has one. */
  gapBefore(node: ts.Node): string {
    const { text } = this.file;
    const margin = text.slice(text.lastIndexOf("\n", node.getStart() - 1) + 1, node.getStart());
    return /^[ \t]*$/.test(margin) ? this.lineEnd + margin : " ";
  }
}
