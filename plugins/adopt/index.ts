// Works out what `qderive adopt` is to change and to ask. It writes nothing.

import type ts from "typescript";
import { locate, type Diagnostic } from "../engine/diagnostics.js";
import { compilerFor, NOT_INSTALLED } from "../engine/resolve/checker/program.js";
import type { FileAccess } from "../engine/source/files.js";
import { Lines } from "../engine/source/lines.js";
import { expand } from "../expand.js";
import { NEW_ROOT, planEdits } from "./edits.js";
import { AdoptError, Program } from "./program.js";
import { questionsOf } from "./questions.js";
import { Reach } from "./reach.js";

export interface AdoptRequest {
  readonly configPath: string;
  readonly rootFile: string;
  /** Without one, the root is all that the file has. */
  readonly className: string | undefined;
  readonly hosts: readonly string[];
  /** Whether the places of the questions are to be those of the edited files. */
  readonly afterEdits: boolean;
}

export interface Adoption {
  readonly edits: readonly { readonly fileName: string; readonly old: string; readonly text: string }[];
  /** What may lose state or stop the build; and what only makes a save smaller or safer. */
  readonly open: readonly Diagnostic[];
  readonly optional: readonly Diagnostic[];
  readonly classes: number;
  readonly modules: number;
  /** The types of `--host` that no holder has. */
  readonly unmatched: readonly string[];
}

export function planAdoption(request: AdoptRequest, files: FileAccess): Adoption {
  const compiler = compilerFor(request.configPath);
  if (!compiler) throw new AdoptError(`It cannot be told what the root reaches, since ${NOT_INSTALLED}.`);
  const program = new Program(compiler, request.configPath, request.rootFile);
  const reach = new Reach(program, rootOf(program, request), request.hosts);
  const edited = new Map([...planEdits(reach)].map(([file, edits]) => [file.fileName, { file, ...edits.apply() }]));
  for (const { file } of edited.values()) checkSyntax(file, program);

  const place = (fileName: string, start: number, end: number): ReturnType<typeof locate> => {
    const { text, toNew } = (request.afterEdits && edited.get(fileName)) || {
      text: program.fileAt(fileName)!.text,
      toNew: Number,
    };
    return locate({ source: { fileName, text }, start: toNew(start), end: toNew(end - 1) + 1 }, new Lines(text));
  };
  const questions = questionsOf(reach).map(({ node, isOptional, ...words }) => ({
    ...words,
    ...place(node.getSourceFile().fileName, node.getStart(), node.end),
    severity: "warning" as const,
    related: undefined,
    isOptional,
  }));
  const asked = questions.filter(({ isOptional }) => !isOptional);

  // The build has the last word on what it can save.
  const overlay: FileAccess = { ...files, readFile: (path) => edited.get(path)?.text ?? files.readFile(path) };
  const sources = [...edited].filter(([, { file }]) => !file.isDeclarationFile);
  const found = sources.flatMap(([fileName, { text, toOld }]) => {
    const { diagnostics, warnings } = expand(text, fileName, { files: overlay, tsconfig: request.configPath });
    return [...diagnostics, ...warnings.filter(({ code }) => code.startsWith("QD22"))].map((each) => ({
      ...each,
      ...(each.fileName === fileName && place(fileName, toOld(each.start), toOld(each.end))),
      severity: "warning" as const,
      related: undefined,
    }));
  });
  // A property of plain data is asked about where it is declared, and not at each holder of the data.
  const overParts = [...reach.holders]
    .filter(({ name }) => reach.types.contentsOf(program.checker.getTypeAtLocation(name)).parts.length > 0)
    .map(({ name }) => place(name.getSourceFile().fileName, name.getStart(), name.end));
  const isNew = ({ fileName, line }: Diagnostic): boolean =>
    ![...asked, ...overParts].some((each) => each.fileName === fileName && each.line === line);
  const inOrder = (a: Diagnostic, b: Diagnostic): number =>
    a.fileName === b.fileName ? a.start - b.start : a.fileName < b.fileName ? -1 : 1;
  return {
    edits: [...edited]
      .sort(([a], [b]) => (a < b ? -1 : 1))
      .flatMap(([fileName, { file, text }]) => (text === file.text ? [] : { fileName, old: file.text, text })),
    open: [...asked, ...found.filter(isNew)].sort(inOrder),
    optional: questions.filter(({ isOptional }) => isOptional).sort(inOrder),
    classes: reach.classes.size,
    modules: reach.modules.size,
    unmatched: request.hosts.filter((name) => !reach.matched.has(name)),
  };
}

function rootOf(program: Program, { rootFile, className }: AdoptRequest): ts.ClassLikeDeclaration | ts.SourceFile {
  const file = program.fileAt(rootFile);
  if (!file || !program.isOwn(file)) throw new AdoptError(`${rootFile} is no TypeScript source of the project.`);
  checkSyntax(file, program);
  const classes = file.statements.filter(program.ts.isClassDeclaration);
  const nameOf = ({ name }: ts.ClassDeclaration): string => name?.text ?? "default";
  const root = classes.find((each) => nameOf(each) === (className ?? NEW_ROOT));
  if (root ?? className === undefined) return root ?? file;
  const others =
    classes.length > 0
      ? `It has ${classes.map(nameOf).join(", ")}.`
      : "Name the file alone, and a class is made for its state.";
  throw new AdoptError(`${rootFile} has no class ${className}. ${others}`);
}

function checkSyntax(file: ts.SourceFile, program: Program): void {
  const fault = program.syntaxErrorIn(file);
  if (!fault) return;
  const { line, character } = file.getLineAndCharacterOfPosition(fault.start);
  throw new AdoptError(
    `${file.fileName}:${line + 1}:${character + 1}: ${program.ts.flattenDiagnosticMessageText(fault.messageText, " ")}`,
  );
}
