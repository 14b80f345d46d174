import type * as t from "@babel/types";
import { ident } from "../../quote/names.js";
import type { Layout } from "../../quote/print.js";
import { quote, raw } from "../../quote/quote.js";
import { spanOfNode } from "../../quote/syntax-node.js";
import type { Span } from "../../quote/token.js";
import type { Analysis } from "../analysis.js";
import type { Survey, Use } from "../input/survey.js";
import { lastPassing } from "../source/lines.js";
import type { Binding, ImportBinding } from "../source/scope.js";
import type { Edits } from "./edits.js";
import { skipSpace, startsLine } from "./layout.js";

/**
 * Deals with the names that only erased code used. An import of a macro is removed, since not every compiler drops unused
 * imports. A name of the user's is kept in use, so that `noUnusedLocals` does not blame it.
 */
export class ImportTidier {
  readonly #removed: Edits["removed"];
  readonly #spliced: readonly Span[];

  constructor(
    readonly analysis: Analysis,
    readonly uses: Survey["uses"],
    /** The offsets of the names that are now exported as types alone. */
    readonly exportedAsTypes: ReadonlySet<number>,
    readonly edits: Edits,
    readonly layout: Layout,
  ) {
    this.#removed = edits.removed;
    this.#spliced = [...edits.spliced].sort((a, b) => a.start - b.start);
  }

  /**
   * Gives the statements that it removed whole. Until the last pass, imports of macros stay, as generated code may use them. The
   * imports among `alsoSpent` go where nothing else uses them.
   */
  tidy(isLast: boolean, alsoSpent: ReadonlySet<Binding> = new Set()): Set<t.Node> {
    const dropped = new Set<t.Node>();
    const notKept = new Set(
      [...alsoSpent].flatMap((each) =>
        each.kind === "local" && !this.#survives({ at: each.node.start! }) ? each.node : [],
      ),
    );
    const whole = new Set<t.Node>();
    const { program, scope } = this.analysis.project.main;
    for (const statement of program.body) {
      const specifiers = statement.type === "ImportDeclaration" ? statement.specifiers : [];
      const locals =
        statement.type === "TSImportEqualsDeclaration" ? [statement.id] : specifiers.map(({ local }) => local);
      const bindings = locals.flatMap(({ name }) =>
        scope
          .own(name)
          .filter((each) => each.kind === "import")
          .map((binding) => ({ name, binding })),
      );
      const spent = bindings.filter(({ name, binding }) => this.#isSpent(name, binding, alsoSpent.has(binding)));
      const gone = isLast
        ? spent
        : spent.filter(
            ({ binding }) => !this.analysis.macros.isCompileTimeOnly(this.analysis.names.follow(binding, "value")),
          );
      for (const { binding } of spent) notKept.add(binding.node);
      const isFromMacros = bindings.some(({ name, binding }) =>
        this.#usesOf(name, binding).some(({ at }) => this.exportedAsTypes.has(at)),
      );
      if (gone.length === 0 && !isFromMacros) continue;
      for (const { binding } of gone) dropped.add(binding.node);
      if (gone.length === bindings.length) whole.add(this.#removeStatement(statement));
      else if (statement.type === "ImportDeclaration") this.#rewrite(statement, dropped);
    }
    this.#keepInUse(notKept, alsoSpent.size > 0 ? "a macro" : "an attribute");
    return whole;
  }

  #survives({ at }: Pick<Use, "at">): boolean {
    const within = (ranges: Edits["removed"]): boolean =>
      at < (ranges[lastPassing(ranges, ({ start }) => start <= at)]?.end ?? 0);
    return !within(this.#removed) || within(this.#spliced);
  }

  #usesOf(name: string, binding: Binding): Use[] {
    return (this.uses.get(name) ?? []).filter(
      ({ scope, inType }) => scope.lookUp(name, inType ? "type" : "value") === binding,
    );
  }

  #isSpent(name: string, binding: ImportBinding, wasForBuild: boolean): boolean {
    const uses = this.#usesOf(name, binding);
    if ((binding.typeOnly && !wasForBuild) || uses.some((use) => this.#survives(use))) return false;
    if (wasForBuild) return !this.edits.words.has(name);
    const entity = this.analysis.names.follow(binding, "value");
    const { macros } = this.analysis;
    if (macros.isCompileTimeOnly(entity) || (entity.kind === "missing" && macros.isGiven(name))) return true;
    const module = entity.kind === "local" ? entity.scope.module : entity.kind === "module" ? entity.module : undefined;
    return uses.length > 0 && module?.builtin !== undefined && !this.edits.words.has(name);
  }

  #removeStatement(statement: t.Node): t.Node {
    const { text } = this.analysis.project;
    const lineRest = /^[ \t]*\r?\n/.exec(text.slice(statement.end!, skipSpace(text, statement.end!)))?.[0] ?? "";
    this.edits.replace(statement.start!, statement.end! + (startsLine(text, statement.start!) ? lineRest.length : 0));
    return statement;
  }

  #rewrite(statement: t.ImportDeclaration, dropped: ReadonlySet<t.Node>): void {
    const { specifiers } = statement;
    const { text } = this.analysis.project;
    const kept = specifiers.filter((each) => !dropped.has(each));
    // `import { type A }` can still load its module, and a macro module must not be loaded.
    const named = kept.filter((each) => each.type === "ImportSpecifier");
    if (
      named.length === kept.length &&
      named.every((each) => each.importKind === "type" || this.#needsTypeKeyword(each))
    ) {
      const list = named.map(({ imported, local }) =>
        imported.start === local.start ? local : quote`${imported} as ${local}`,
      );
      const { list: tokens } = quote`import type { #(${list}),* } from`;
      return this.edits.replace(
        statement.start!,
        statement.source.start!,
        { tokens, cause: spanOfNode(statement)!, layout: this.layout },
        " ",
      );
    }
    for (const [index, specifier] of specifiers.entries()) {
      if (!dropped.has(specifier)) {
        if (this.#needsTypeKeyword(specifier)) this.edits.insert(specifier.start!, "type ");
      } else if (specifiers.indexOf(kept.at(-1)!) > index || specifier.type === "ImportDefaultSpecifier") {
        this.edits.replace(specifier.start!, skipSpace(text, text.indexOf(",", specifier.end!) + 1));
      } else {
        const previous = specifiers[index - 1]!;
        const inOneList = previous.type === specifier.type || specifier.type === "ImportNamespaceSpecifier";
        this.edits.replace(inOneList ? previous.end! : specifier.start!, specifier.end!);
        if (!inOneList && index === specifiers.length - 1) this.#removeCommaAt(skipSpace(text, specifier.end!));
      }
    }
    const [first, last] = [specifiers.find(({ type }) => type === "ImportSpecifier"), specifiers.at(-1)!];
    const emptiedList = first && first !== last && !kept.some(({ type }) => type === "ImportSpecifier");
    if (emptiedList) this.#removeCommaAt(skipSpace(text, last.end!));
  }

  #removeCommaAt(at: number): void {
    if (this.analysis.project.text[at] === ",") this.edits.replace(at, at + 1);
  }

  /** A type that was imported beside a macro would otherwise stay in the JavaScript of a compiler that keeps imports. */
  #needsTypeKeyword(specifier: t.ImportDeclaration["specifiers"][number]): boolean {
    if (specifier.type !== "ImportSpecifier" || specifier.importKind === "type") return false;
    const { name } = specifier.local;
    const { scope } = this.analysis.project.main;
    const uses = this.#usesOf(name, scope.own(name)[0]!).filter((use) => this.#survives(use));
    if (
      uses.length === 0 ||
      uses.some(({ at, inType }) => !inType && !this.exportedAsTypes.has(at)) ||
      this.edits.words.has(name)
    )
      return false;
    const entity = this.analysis.names.resolve([name], scope, "type");
    return (
      entity.kind !== "local" || entity.scope.module.builtin !== undefined || entity.node.type !== "ClassDeclaration"
    );
  }

  #keepInUse(dropped: ReadonlySet<t.Node>, user: string): void {
    if (this.#removed.length === 0) return;
    for (const [name, uses] of this.uses) {
      const erased = this.edits.words.has(name) ? undefined : uses.find((use) => !use.inType && !this.#survives(use));
      const binding = erased?.scope.lookUp(name, "value");
      if (!binding || dropped.has(binding.node) || this.#usesOf(name, binding).some((use) => this.#survives(use)))
        continue;
      const { node, module } = binding.scope;
      if (binding.kind === "local" && (binding.statement.type.startsWith("Export") || !/Program|Block/.test(node.type)))
        continue;
      const { lineEnd } = this.layout;
      const tokens = quote`void (() => ${ident(name)}); ${raw(`// Used by ${user}.`)}`.list;
      const at = node.type === "Program" ? module.source.text.length : node.end! - 1;
      const lead = node.type === "Program" || /[;}]\s*$/.test(module.source.text.slice(0, at)) ? "" : ";";
      this.edits.insert(at, lineEnd + lead, { tokens, cause: spanOfNode(binding.node)!, layout: this.layout }, lineEnd);
    }
  }
}
