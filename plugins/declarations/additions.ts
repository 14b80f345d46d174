// What the macros of one file add to it, as declarations.

import type * as t from "@babel/types";
import { Diagnostics, type Diagnostic } from "../engine/diagnostics.js";
import { mappingAt, toSourceRange } from "../engine/output/source-map.js";
import { declaredNames, ParsedModule } from "../engine/source/module.js";
import { nodesIn } from "../engine/source/nodes.js";
import type { LocalBinding, Module } from "../engine/source/scope.js";
import type { ExpandResult } from "../expand.js";
import type { Source, Span } from "../quote/token.js";
import { block, docOf, indent, parameterNames, TypeSpeller, type Prelude } from "./names.js";
import { asMember, keyNameOf, SignatureWriter, type Signature } from "./signatures.js";

/** The new members of a class or an interface. */
export interface Extension {
  readonly node: t.ClassDeclaration | t.TSInterfaceDeclaration;
  readonly name: string;
  readonly exportedAs: string | undefined;
  readonly members: readonly Signature[];
}

/** A new statement that is exported. */
export interface Item {
  readonly names: readonly string[];
  readonly doc: string;
  readonly text: string;
}

type Owner = t.ClassDeclaration | t.TSInterfaceDeclaration;

const declarationIn = (statement: t.Node): t.Node => ("declaration" in statement && statement.declaration) || statement;
const isOwner = (node: t.Node): node is Owner =>
  node.type === "ClassDeclaration" || node.type === "TSInterfaceDeclaration";

/** One file, as it was written and as it was expanded. */
export class Additions {
  readonly original: Module;
  readonly expanded: Module;
  readonly #diagnostics: Diagnostics;

  constructor(
    readonly source: Source,
    private readonly result: ExpandResult,
  ) {
    this.original = new ParsedModule(source);
    this.expanded = new ParsedModule({ fileName: source.fileName, text: result.code });
    this.#diagnostics = new Diagnostics(source);
  }

  get warnings(): Diagnostic[] {
    return this.#diagnostics.warnings;
  }

  /** Warns at a place in the source, or at the one that a node of the expanded text comes from. */
  warn(at: t.Node | Span, code: string, message: string, help: string): void {
    const span =
      "type" in at ? { source: this.source, ...toSourceRange(this.result.mappings, at.start!, at.end!) } : at;
    this.#diagnostics.warn(span, message, { code, help });
  }

  isGenerated({ start }: t.Node): boolean {
    return mappingAt(this.result.mappings, start!)?.kind !== "source";
  }

  /** `sees` says whether the declaration file has a declaration of the source by its name. The exported items are always there. */
  read(
    prelude: Prelude,
    sees: (binding: LocalBinding) => boolean,
    inBlock = false,
  ): { extensions: Extension[]; items: Item[] } {
    const { expanded } = this;
    const isNew = (binding: LocalBinding): boolean =>
      this.isGenerated(binding.statement) && this.#isExported(binding.statement);
    // At the top of a file of `declare module` blocks, no module's names are in scope. Nor are they in a `declare global`.
    let isGlobal = false;
    const isOutside = (): boolean => isGlobal || (inBlock && prelude.isCopying);
    const speller: TypeSpeller = new TypeSpeller(
      expanded,
      prelude,
      (binding) => !isOutside() && binding.kind === "local" && (isNew(binding) || sees(binding)),
      (node, name) =>
        this.warn(
          node,
          "QD7002",
          `A generated type that names \`${name}\` is declared as \`unknown\`.`,
          `export \`${name}\`.`,
        ),
      (node) => (this.isGenerated(node) ? writer.typeOf(node.id, node.init, []) : undefined),
      (node) =>
        writer
          .members(this.#addedTo(node), parameterNames(node))
          .flatMap((member) => (member.static || member.hidden ? [] : asMember(member))),
    );
    const writer: SignatureWriter = new SignatureWriter(speller, (node) =>
      this.warn(
        node,
        "QD7002",
        "Generated code that has no type annotation is declared as `unknown`.",
        "have the macro write the annotation.",
      ),
    );
    const extensions: Extension[] = [];
    const items: Item[] = [];
    for (const statement of expanded.program.body) {
      const node = declarationIn(statement);
      if (this.isGenerated(statement)) {
        const names = declaredNames(statement);
        if (node.type === "TSModuleDeclaration" && node.kind === "global") {
          isGlobal = true;
          const inner = (node.body as t.TSModuleBlock).body.flatMap((each) => writer.item(each) ?? []);
          isGlobal = false;
          prelude.copy(
            `${this.source.fileName} ${node.start}`,
            "global",
            () => `declare global ${block(inner.map(indent))}`,
          );
          continue;
        }
        // An attribute macro has written it again, and the source declares it.
        if (
          names.some((name) =>
            this.original.scope
              .own(name)
              .some((each) => each.node.type === node.type && node.type !== "TSInterfaceDeclaration"),
          )
        )
          continue;
        if (
          !this.#isExported(statement) ||
          (node.type === "FunctionDeclaration" &&
            expanded.scope.own(names[0]!).some((each) => each.node.type === "TSDeclareFunction"))
        )
          continue;
        const texts = writer.item(node);
        if (!texts)
          this.warn(
            node,
            "QD7003",
            `\`${names[0]}\` cannot be declared.`,
            "have the macro write a type, a class, a function or a constant.",
          );
        items.push(...(texts ?? []).map((text) => ({ names, doc: docOf(statement), text })));
      } else if (isOwner(node)) {
        const binding = expanded.scope.own(node.id!.name).find((each) => each.node === node) as LocalBinding;
        const added = this.#addedTo(node);
        const exportedAs = expanded.exportedNameOf(binding);
        const members = exportedAs !== undefined || sees(binding) ? writer.members(added, parameterNames(node)) : [];
        if (added.length > 0) extensions.push({ node, name: binding.name, exportedAs, members });
      }
    }
    return { extensions, items };
  }

  /** The declarations that have gained something and that no other file can name. */
  unreachable(): t.Identifier[] {
    const found: t.Identifier[] = [];
    for (const node of nodesIn(this.expanded.program, (each) => each.type === "Program" || !this.isGenerated(each))) {
      if (!this.isGenerated(node) && /^(?:Class|TSInterface|TSTypeAlias)Declaration$/.test(node.type)) {
        const { id } = node as Owner;
        const bindings = this.expanded.scope.own(id?.name ?? "") as LocalBinding[];
        const own = bindings.find((each) => each.node === node);
        const hasGained =
          (isOwner(node) && this.#addedTo(node).length > 0) ||
          (own && bindings.some((each) => this.isGenerated(each.statement)));
        if (id && hasGained && !(own && this.expanded.exportedNameOf(own))) found.push(id);
      }
    }
    return found;
  }

  /** The fields whose first value a derive gives, and that a compiler without it takes for unassigned. */
  unassigned(owner: Owner): t.Node[] {
    const written = new Map<number, t.Node>(this.#written(owner)?.body.body.map((each) => [each.end!, each]));
    return owner.body.body.filter((member) => {
      if (
        member.type !== "ClassProperty" ||
        !member.value ||
        !this.isGenerated(member.value) ||
        this.isGenerated(member.key)
      )
        return false;
      const { start } = toSourceRange(this.result.mappings, member.key.start!, member.key.end!);
      const field = [...written.values()].find((each) => each.type === "ClassProperty" && each.key.start === start) as
        t.ClassProperty | undefined;
      return field !== undefined && !field.value && !field.definite && !field.optional;
    });
  }

  /** The parameters of functions in erased decorators that get their types from generated code alone. */
  untypedParameters(): Span[] {
    const isErased = ({ start }: t.Node): boolean =>
      !this.result.mappings.some(
        ({ kind, sourceStart, sourceEnd }) => kind === "source" && sourceStart <= start! && start! < sourceEnd,
      );
    const decorators = nodesIn(this.original.program).filter((node) => node.type === "Decorator" && isErased(node));
    return decorators
      .flatMap((decorator) => nodesIn(decorator, (node) => !("params" in node)))
      .flatMap((node) => (node.type === "ArrowFunctionExpression" ? node.params : []))
      .filter((each) => each.type !== "AssignmentPattern" && !(each as t.Identifier).typeAnnotation)
      .map(({ start, end }) => ({ source: this.source, start: start!, end: end! }));
  }

  #isExported(statement: t.Node): boolean {
    return statement.type === "ExportNamedDeclaration"
      ? Boolean(statement.declaration)
      : declaredNames(statement).some(
          (name) => this.expanded.exports.has(name) && this.expanded.exports.get(name)!.kind === "local",
        );
  }

  #written(owner: Owner): Owner | undefined {
    const { start } = toSourceRange(this.result.mappings, owner.body.start!, owner.body.start! + 1);
    return this.original.program.body
      .map(declarationIn)
      .filter(isOwner)
      .find(({ body }) => body.start === start);
  }

  /** A member that takes the place of a written one is declared by that. */
  #addedTo(owner: Owner): t.Node[] {
    const idOf = (member: t.Node): string => `${(member as t.ClassProperty).static === true} ${keyNameOf(member)}`;
    const written = new Set(
      this.#written(owner)
        ?.body.body.filter((each) => keyNameOf(each) !== undefined)
        .map(idOf),
    );
    return owner.body.body.filter(
      (member) =>
        "key" in member &&
        (member as t.ClassMethod).kind !== "constructor" &&
        this.isGenerated(member) &&
        !written.has(idOf(member)),
    );
  }
}
