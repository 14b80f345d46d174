import type { Expansion } from "../../macro/derive.js";
import { classChain } from "../../macro/type-shape.js";
import { TooMuchCode } from "../../quote/error.js";
import type { Span, Token } from "../../quote/token.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Analysis } from "../analysis.js";
import type { Declaration } from "../input/declaration.js";
import type { DeriveUse } from "../input/derive-list.js";
import type { FieldNode } from "../input/field.js";
import type { Survey } from "../input/survey.js";
import { mayHoldMacro } from "../rewrite/macro-names.js";
import { contextFor } from "./context.js";
import { FileNames } from "./file-names.js";
import { DeclarationNamer } from "./name-declaration.js";
import type { GeneratedMember, GeneratedName } from "./read-output.js";
import { checkExpression, InvalidOutput, readItems, readMembers } from "./read-output.js";
import { listOf, runMacro } from "./run-macro.js";

/** What one derive wrote for one declaration, parsed. */
export interface Output {
  readonly use: DeriveUse;
  readonly isBuiltin: boolean;
  readonly members: readonly GeneratedMember[];
  readonly statics: readonly GeneratedMember[];
  readonly items: readonly Token[];
  readonly itemNames: readonly GeneratedName[];
  /** The help for each item's name, should it be taken. */
  readonly declared: ReadonlyMap<string, string>;
  readonly replacements: readonly FieldReplacement[];
  readonly insertions: readonly { readonly at: number; readonly parts: readonly (string | readonly Token[])[] }[];
}

/** New code for a field. It is the whole member where there are `members`, and otherwise the initializer. */
export interface FieldReplacement {
  readonly field: FieldNode;
  readonly tokens: readonly Token[];
  readonly members: readonly GeneratedMember[] | undefined;
}

const ARTICLES = { class: "a class", interface: "an interface", enum: "an enum", alias: "a type alias" };
const OBJECT_MEMBERS = /^(?:toString|toLocaleString|valueOf|hasOwnProperty|isPrototypeOf|propertyIsEnumerable)$/;
/** Of all that the derives of one file write, in characters. */
const MAX_OUTPUT = 16 << 20;

const PARTS = ["members", "statics", "items", "replacements", "insertions"];

/** Runs derives, once for each declaration. Whatever goes wrong in one becomes a diagnostic at its name. */
export class DeriveRunner {
  readonly #outputs = new Map<Declaration, readonly Output[]>();
  #written = 0;
  /** The place of a derive whose code may use a macro. */
  again: Span | undefined;

  constructor(
    readonly analysis: Analysis,
    readonly names: FileNames,
    readonly uses: Survey["uses"],
  ) {}

  outputsOf(declaration: Declaration): readonly Output[] {
    let outputs = this.#outputs.get(declaration);
    if (!outputs) {
      outputs = declaration.deriveUses.flatMap((use) => this.#run(declaration, use) ?? []);
      this.#outputs.set(declaration, outputs);
    }
    return outputs;
  }

  /** Whether a base class has a member, in its source or from a derive. */
  isInherited(declaration: Declaration, name: string, isStatic: boolean): boolean {
    if (!declaration.base) return false;
    // TypeScript counts what all objects and functions have among a base class's members.
    if (OBJECT_MEMBERS.test(name) || (isStatic && /^(?:apply|bind|call)$/.test(name))) return true;
    const matches = (member: Pick<GeneratedMember, "name" | "static">): boolean =>
      member.name === name && member.static === isStatic;
    return classChain(declaration.base?.type).some(({ declaration: base }) => {
      if (base.members.some(matches)) return true;
      const outputs = this.outputsOf(base as Declaration);
      return outputs.some(
        ({ members, statics }) => members.some(matches) || (isStatic && statics.some((each) => each.name === name)),
      );
    });
  }

  /** `usersDerive` is the place of the derive that wrote the tokens, unless that is a built-in one. */
  #count(tokens: readonly Token[], usersDerive: Span | false): readonly Token[] {
    if (usersDerive && mayHoldMacro(tokens, this.analysis, this.names)) this.again ??= usersDerive;
    for (let at = 0; at < tokens.length; at++) this.#written += tokens[at]!.text.length + 1;
    if (this.#written > MAX_OUTPUT) throw new TooMuchCode("The derives of one file gave more than 16 MiB");
    return tokens;
  }

  #run(declaration: Declaration, use: DeriveUse): Output | undefined {
    const { derive, named, span } = use;
    const { analysis } = this;
    if (this.#written > MAX_OUTPUT) return undefined;
    const refusing = [named, derive].find(({ on }) => !on.includes(declaration.kind));
    if (refusing) {
      const kinds = refusing.on.map((kind) => ARTICLES[kind]).join(" or ");
      const message = `\`${named.name}\` needs ${kinds}, and \`${declaration.name}\` is ${ARTICLES[declaration.kind]}.`;
      analysis.diagnostics.report(span, message, { code: "QD1103", help: `derive it on ${kinds}.` });
      return undefined;
    }

    const isLocal = declaration.scope.module === analysis.project.main;
    const namer = new DeclarationNamer(
      analysis,
      isLocal ? this.names : new FileNames(new Set()),
      this.uses,
      declaration.scope,
    );
    const declared = new Map<string, string>();
    const isTopLevel = declaration.scope === declaration.scope.module.scope;
    const reloadKey =
      analysis.settings.reloadable && isTopLevel
        ? `${analysis.project.portableNameOf(span.source.fileName)}#${declaration.name}`
        : undefined;
    const isBuiltin = analysis.project.builtins[derive.name] === derive;
    const cx = contextFor({
      isBuiltin,
      reloadKey,
      namer,
      diagnostics: isLocal ? analysis.diagnostics : undefined,
      cause: span,
      declared,
    });
    return runMacro(analysis, derive, span, isBuiltin, () => {
      const expansion = derive.expand(declaration, cx) ?? {};
      const output = readExpansion(declaration, expansion, isBuiltin, (tokens) =>
        this.#count(tokens, isLocal && !isBuiltin && span),
      );
      if (!isBuiltin) cx.checkNothingVanished(derive.name);
      return { use, declared, isBuiltin, ...output };
    });
  }
}

function readExpansion(
  declaration: Declaration,
  expansion: Expansion,
  isBuiltin: boolean,
  count: (tokens: readonly Token[]) => readonly Token[],
): Omit<Output, "use" | "declared" | "isBuiltin"> {
  const { kind, node, fields } = declaration;
  const { fileName } = declaration.span.source;
  if (
    typeof expansion !== "object" ||
    "then" in expansion ||
    Object.keys(expansion).some((key) => !PARTS.includes(key))
  ) {
    throw new InvalidOutput(`\`expand\` has to return, at once, an object with some of ${PARTS.join(", ")}`);
  }
  const membersOf = (tokens: readonly Token[], owner: "class" | "interface"): GeneratedMember[] =>
    readMembers(tokens, owner, fileName, !isBuiltin);
  const members = count(listOf(expansion.members, "`members`"));
  const items = count(listOf(expansion.items, "`items`"));
  const statics = membersOf(count(listOf(expansion.statics, "`statics`")), "class");
  if (members.length > 0 && kind !== "class" && kind !== "interface")
    throw new InvalidOutput(`${ARTICLES[kind]} can have no members`);
  if (statics.length > 0 && declaration.const) throw new InvalidOutput("a `const enum` can have no statics");

  const replacements = (expansion.replacements ?? []).map((replacement): FieldReplacement => {
    const field = fields.find((each) => each === replacement.field);
    if (!field || node.type !== "ClassDeclaration")
      throw new InvalidOutput("only a class's own fields can be replaced");
    if ("member" in replacement) {
      if (field.parameter) throw new InvalidOutput("a parameter property cannot be replaced");
      const tokens = count(listOf(replacement.member, "`member`"));
      return { field, tokens, members: membersOf(tokens, "class") };
    }
    const tokens = count(listOf(replacement.initializer, "`initializer`"));
    if (!isBuiltin) checkExpression(tokens, fileName);
    return { field, tokens, members: undefined };
  });
  const insertions = (expansion.insertions ?? []).map(({ at, code }) => {
    if (!(Number.isInteger(at) && at > node.start! && at < node.end!) || !Array.isArray(code))
      throw new InvalidOutput("an insertion needs an offset inside the declaration, and a list of code");
    return {
      at,
      parts: code.map((part: string | Tokens) => (typeof part === "string" ? part : count(listOf(part, "`code`")))),
    };
  });
  const owner = kind === "class" ? "class" : "interface";
  return {
    members: membersOf(members, owner),
    statics,
    items,
    itemNames: readItems(items, fileName, !isBuiltin),
    replacements,
    insertions,
  };
}
