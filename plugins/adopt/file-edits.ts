// The additions to one file. Nothing that is there is changed or moved.

import { dirname, relative } from "pathe";
import type ts from "typescript";
import type { Holder, Program } from "./program.js";
import { Style } from "./style.js";

export class FileEdits {
  readonly style: Style;
  readonly #insertions: { readonly at: number; readonly text: string }[] = [];
  readonly #taken: Set<string>;
  /** For each specifier, the names to import and what each is called here. */
  readonly #imports = new Map<string, Map<string, string>>();
  readonly #afterImports: string[] = [];

  constructor(
    readonly program: Program,
    readonly file: ts.SourceFile,
    model?: Style,
  ) {
    this.style = new Style(program, file, model);
    this.#taken = new Set();
    program.forEachIn(file, (node) => {
      const isKey =
        node.parent && (program.ts.isPropertyAccessExpression(node.parent) || program.ts.isClassElement(node.parent));
      if (program.ts.isIdentifier(node) && !(isKey && (node.parent as ts.NamedDeclaration).name === node))
        this.#taken.add(node.text);
    });
  }

  insert(at: number, text: string): void {
    this.#insertions.push({ at, text });
  }

  /** A name like this one that the file does not use. */
  fresh(wanted: string): string {
    let name = wanted;
    for (let count = 2; this.#taken.has(name); count++) name = `${wanted}${count}`;
    this.#taken.add(name);
    return name;
  }

  /** What an export of another file, or of qderive, is called here. */
  import(name: string, from: ts.SourceFile | "qderive" = "qderive"): string {
    const { ts } = this.program;
    const specifier = from === "qderive" ? from : this.#specifierOf(from);
    const known = this.#namedImports(specifier)?.elements.find(
      (each) => !each.isTypeOnly && (each.propertyName ?? each.name).text === name,
    );
    if (known && ts.isImportSpecifier(known)) return known.name.text;
    const names = this.#imports.get(specifier) ?? this.#imports.set(specifier, new Map()).get(specifier)!;
    return names.get(name) ?? names.set(name, this.fresh(name)).get(name)!;
  }

  #namedImports(specifier: string): ts.NamedImports | undefined {
    const { ts } = this.program;
    return this.file.statements
      .filter(ts.isImportDeclaration)
      .filter(
        ({ moduleSpecifier, importClause }) =>
          (moduleSpecifier as ts.StringLiteral).text === specifier && !importClause?.isTypeOnly,
      )
      .map(({ importClause }) => importClause?.namedBindings)
      .find(
        (each): each is ts.NamedImports => each !== undefined && ts.isNamedImports(each) && each.elements.length > 0,
      );
  }

  /** With the extension that the file's other imports have, or that Node needs. */
  #specifierOf({ fileName }: ts.SourceFile): string {
    const { ts, options } = this.program;
    const others = this.file.statements
      .filter(ts.isImportDeclaration)
      .map(({ moduleSpecifier }) => (moduleSpecifier as ts.StringLiteral).text);
    const model = others.find((each) => each.startsWith("."));
    const isNode =
      options.module !== undefined &&
      options.module >= ts.ModuleKind.Node16 &&
      options.module <= ts.ModuleKind.NodeNext;
    const ending = model === undefined ? (isNode ? "js" : undefined) : /\.[cm]?([jt]s)x?$/.exec(model)?.[1];
    const path = relative(dirname(this.file.fileName), fileName).replace(/^(?!\.\.\/)/, "./");
    return ending === "ts"
      ? path
      : path.replace(/\.([cm]?)tsx?$/, (_, kind: string) => (ending || kind ? `.${kind}js` : ""));
  }

  /** Adds a statement below the imports. */
  declare(statement: string): void {
    this.#afterImports.push(statement + this.style.semicolon);
  }

  /** Puts a decorator before a class or a member, below its doc comment. */
  decorate(node: ts.Node, name: string, argument: string): void {
    this.insert(node.getStart(), `@${this.import(name)}(${argument})${this.style.gapBefore(node)}`);
  }

  derive(node: ts.ClassLikeDeclaration): void {
    const list = this.program.decoratorOn(node, "derive")?.arguments;
    const tag = this.program.ts.getJSDocTags(node).find(({ tagName }) => tagName.text === "derive");
    if (list?.length) this.insert(list.at(-1)!.end, `, ${this.import("ToMigrationState")}`);
    else if (tag) this.insert(this.file.text.indexOf("(", tag.pos) + 1, "ToMigrationState, ");
    else this.decorate(node, "derive", this.import("ToMigrationState"));
  }

  /** Adds names to the `omit` in the options of a call. */
  addToOmit(call: ts.CallExpression, names: readonly string[]): void {
    const { style } = this;
    const { options, list } = this.program.listIn(call, "omit");
    const after = (items: ts.NodeArray<ts.Node>, text: string): void =>
      this.insert(items.at(-1)?.end ?? items.pos, `${items.length > 0 ? ", " : ""}${text}`);
    if (list) after(list.elements, style.list(names).slice(1, -1));
    else if (options) after(options.properties, `omit: ${style.list(names)}`);
    else after(call.arguments, style.braces(`omit: ${style.list(names)}`));
  }

  /** Omits some fields of a class, and with `base` all that this has. */
  omit(node: ts.ClassLikeDeclaration, holders: readonly Holder[], base: string | undefined): void {
    const { program, style } = this;
    const listed = holders.filter((each) => program.ts.isParameter(each));
    for (const each of holders)
      if (!program.ts.isParameter(each)) this.decorate(each, "migrationState", style.braces("omit: true"));
    const names = [...listed.map((each) => program.nameOf(each)), ...(base === undefined ? [] : [base])];
    const call = program.decoratorOn(node, "migrationState");
    if (names.length > 0 && call) this.addToOmit(call, names);
    else if (names.length > 0) this.decorate(node, "migrationState", style.braces(`omit: ${style.list(names)}`));
  }

  /** Omits a property of an object type, which takes its attributes in a doc comment. */
  omitProperty(node: ts.PropertySignature): void {
    const tag = `@migrationState(${this.style.braces("omit: true")})`;
    const comment = this.program.ts.getJSDocCommentsAndTags(node).at(-1);
    if (comment) this.insert(this.file.text.lastIndexOf("*/", node.getStart()), `${tag} `);
    else this.insert(node.getStart(), `/** ${tag} */${this.style.gapBefore(node)}`);
  }

  /** Exports a declaration at the top of the file, unless it is exported already. */
  export(node: ts.ClassDeclaration | ts.VariableDeclaration): void {
    const { ts, checker } = this.program;
    const { file, style } = this;
    const statement = ts.isClassDeclaration(node) ? node : node.parent.parent;
    const symbol = node.name && checker.getSymbolAtLocation(node.name);
    const module = checker.getSymbolAtLocation(file);
    const isExported = (module ? checker.getExportsOfModule(module) : []).some(
      (each) => (each.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(each) : each) === symbol,
    );
    if (
      !symbol ||
      isExported ||
      statement.parent !== file ||
      file.statements.some((each) => ts.isExportAssignment(each) && each.isExportEquals)
    )
      return;
    // All the declarations of one name have to agree.
    if (symbol.declarations!.length > 1) return this.append(`export ${style.braces(symbol.name)}${style.semicolon}`);
    const first = statement
      .getChildren()
      .flatMap((each) => (each.kind === ts.SyntaxKind.SyntaxList ? each.getChildren() : [each]));
    this.insert(first.find((each) => !ts.isDecorator(each) && !ts.isJSDoc(each))!.getStart(), "export ");
  }

  /** Adds members at the start of a class. */
  addMembers(node: ts.ClassLikeDeclaration, members: readonly string[]): void {
    const { style } = this;
    const [first] = node.members;
    const outer = style.gapBefore(node);
    const gap = first ? style.gapBefore(first) : (outer === " " ? style.lineEnd : outer) + style.indent;
    // On one line, each needs its semicolon whatever the file's style is.
    const text = members.map((each) => gap + each + (gap === " " ? ";" : style.semicolon)).join("");
    const isClosed = !first && !this.file.text.slice(node.members.pos, node.end).includes("\n");
    this.insert(this.#pastComment(node.members.pos), text + (isClosed ? gap.slice(0, -style.indent.length) : ""));
  }

  append(text: string): void {
    const { lineEnd } = this.style;
    this.insert(this.file.text.length, `${this.file.text.endsWith("\n") ? "" : lineEnd}${lineEnd}${text}${lineEnd}`);
  }

  /** An offset, or the end of the comment that ends its line. */
  #pastComment(at: number): number {
    return at + (/^[ \t]*\/\/.*/.exec(this.file.text.slice(at, at + 1000))?.[0].length ?? 0);
  }

  /** The imports and the declarations. They go below the imports at the top, or else below the comment that opens the file. */
  #preamble(): { at: number; text: string }[] {
    const { file, style } = this;
    const { ts } = this.program;
    const { lineEnd, semicolon } = style;
    const additions: { at: number; text: string }[] = [];
    const lines: string[] = [];
    for (const [specifier, names] of this.#imports) {
      const list = [...names].map(([name, local]) => (name === local ? name : `${name} as ${local}`));
      const last = this.#namedImports(specifier)?.elements.at(-1);
      const gap = last && style.gapBefore(last);
      if (last) additions.push({ at: last.end, text: list.map((each) => `,${gap!}${each}`).join("") });
      else lines.push(`import ${style.braces(...list)} from ${style.string(specifier)}${semicolon}`);
    }
    const text = [lines.join(lineEnd), this.#afterImports.join(lineEnd)].filter(Boolean).join(lineEnd + lineEnd);
    if (!text) return additions;
    const isHead = (each: ts.Statement): boolean =>
      ts.isImportDeclaration(each) ||
      ts.isImportEqualsDeclaration(each) ||
      (ts.isExpressionStatement(each) && ts.isStringLiteral(each.expression));
    const body = file.statements.findIndex((each) => !isHead(each));
    const last = file.statements[(body < 0 ? file.statements.length : body) - 1];
    if (last) {
      const isEnded = /^[ \t]*(?:\r?\n|$)/.test(file.text.slice(this.#pastComment(last.end)));
      return [
        ...additions,
        {
          at: this.#pastComment(last.end),
          text: (lines.length > 0 ? "" : lineEnd) + lineEnd + text + (isEnded ? "" : lineEnd),
        },
      ];
    }
    const lead = file.text.slice(0, file.statements[0]?.getStart() ?? 0);
    const opening = /^(?:#!.*\r?\n)?(?:(?:\s*\/\/\/.*\r?\n)+)?/.exec(lead)![0].length;
    const comments = ts.getLeadingCommentRanges(file.text, 0) ?? [];
    const apart = comments.findLast(({ end }) => /^[ \t]*\r?\n[ \t]*\r?\n/.test(lead.slice(end)));
    const at = Math.max(opening, apart ? apart.end + /^(?:[ \t]*\r?\n)+/.exec(lead.slice(apart.end))![0].length : 0);
    return [{ at, text: text + lineEnd + lineEnd }, ...additions];
  }

  /** The new text, and the way between its offsets and those of the old. */
  apply(): { text: string; toNew: (at: number) => number; toOld: (at: number) => number } {
    const all = [...this.#preamble(), ...this.#insertions].sort((a, b) => a.at - b.at);
    const old = this.file.text;
    const text =
      all.map((each, index) => old.slice(all[index - 1]?.at ?? 0, each.at) + each.text).join("") +
      old.slice(all.at(-1)?.at ?? 0);
    return {
      text,
      toNew: (at) => all.reduce((sum, each) => sum + (each.at <= at ? each.text.length : 0), at),
      toOld: (at) =>
        all.reduce((rest, each) => (each.at < rest ? Math.max(each.at, rest - each.text.length) : rest), at),
    };
  }
}
