import { normalize } from "pathe";
import type ts from "typescript";
import { disk } from "../../engine/source/files.js";
import { isDeclarationFile } from "../../engine/source/parse.js";
import type { FileAccess } from "../../expand.js";
import { isTypeScript, isTypesFile } from "../report.js";
import type { Compiler } from "../typescript/expansions.js";
import { tolerantExpand, type EditorExpansion } from "./tolerant-expand.js";

/** A file's expansion, for as long as it and what it depends on stay the same. */
export interface Document extends Omit<EditorExpansion, "warnings"> {
  /** The text of each file that was read, its own too. */
  readonly inputs: ReadonlyMap<string, string | undefined>;
  /** Differs from that of every other document. */
  readonly serial: number;
  readonly hasMacros: boolean;
}

/** The expansions of one project's files, from the editor's buffers where they are open. */
export class Documents {
  readonly #compiler: Compiler;
  readonly #project: ts.server.Project;
  readonly #documents = new Map<string, Document>();
  readonly #watchers = new Map<string, ts.FileWatcher>();
  readonly #files: FileAccess = { ...disk, readFile: (path) => this.textOf(path) };
  #texts = new Map<string, string | undefined>();
  #version = "";
  #serial = 0;

  constructor(compiler: Compiler, project: ts.server.Project) {
    this.#compiler = compiler;
    this.#project = project;
  }

  /** A file as the user has it now. */
  textOf(path: string): string | undefined {
    const version = this.#project.getProjectVersion();
    if (version !== this.#version) [this.#version, this.#texts] = [version, new Map<string, string | undefined>()];
    if (!this.#texts.has(path)) {
      const snapshot = this.#project.projectService.getScriptInfo(path)?.getSnapshot();
      this.#texts.set(path, snapshot ? snapshot.getText(0, snapshot.getLength()) : disk.readFile(path));
    }
    return this.#texts.get(path);
  }

  /** The current expansion of a file that has macros. */
  get(fileName: string): Document | undefined {
    const path = normalize(fileName);
    if (!isTypeScript(path) || path.includes("/node_modules/")) return undefined;
    const text = this.textOf(path);
    if (text === undefined || (isDeclarationFile(path) && !isTypesFile(text))) return undefined;
    let document = this.#documents.get(path);
    if (!document || [...document.inputs].some(([input, old]) => this.textOf(input) !== old)) {
      // A file that was looked for and not found is an input too.
      const inputs = new Map<string, string | undefined>([[path, text]]);
      const readFile = (input: string): string | undefined => inputs.set(input, this.textOf(input)).get(input);
      const { code, mappings, diagnostics, warnings, dependencies } = tolerantExpand(this.#compiler, text, path, {
        ...this.#files,
        readFile,
      });
      document = {
        code,
        mappings,
        diagnostics: [...diagnostics, ...warnings],
        dependencies,
        inputs,
        serial: ++this.#serial,
        hasMacros: code !== text || diagnostics.length > 0,
      };
      this.#documents.set(path, document);
      for (const dependency of dependencies) this.#watch(dependency);
    }
    return document.hasMacros ? document : undefined;
  }

  dispose(): void {
    for (const watcher of this.#watchers.values()) watcher.close();
  }

  /** The server watches a project's own files, but a macro's code may be in none of them. */
  #watch(path: string): void {
    const project = this.#project as ts.server.Project & { markAsDirty(): void };
    if (this.#watchers.has(path) || path.includes("/node_modules/") || project.projectService.getScriptInfo(path))
      return;
    const watcher = project.projectService.host.watchFile(path, () => {
      project.markAsDirty();
      project.refreshDiagnostics();
    });
    this.#watchers.set(path, watcher);
  }
}
