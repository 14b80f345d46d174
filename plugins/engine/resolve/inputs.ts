// All that an expansion has learned from outside its own text. While each answer stays the same, so does its result.

import type { FileAccess } from "../source/files.js";
import { projectFilesOf, type ProjectFiles, type Reach } from "./project-files.js";
import { Tsconfigs } from "./tsconfig.js";

/** A host's own answer to what a specifier means: a path, with or without its extension, or another specifier. Of a list, the first that is found counts. */
export type ResolveImport = (specifier: string, importer: string) => string | readonly string[] | undefined;

/** What a host can tell of how its imports are resolved. */
export interface ResolveSettings {
  /** Asked first for each import that the engine follows. For a bundler's aliases. */
  readonly resolveImport?: ResolveImport | undefined;
  /** The tsconfig that the host builds with. The default is the nearest to each file. */
  readonly tsconfig?: string | undefined;
}

type Answerer = (inputs: Inputs, ...subject: string[]) => string | undefined;

const QUESTIONS: Readonly<Record<string, Answerer>> = {
  text: ({ files }, path) => files.readFile(path),
  folder: ({ files }, path) => String(files.isFolder?.(path) ?? true),
  real: ({ files }, path) => files.realPath?.(path) ?? path,
  locate: ({ files }, name, importer) => files.locate?.(name, importer),
  config: ({ files, settings }, path) => new Tsconfigs(files, settings.tsconfig).first(path),
  alias: ({ settings }, specifier, importer) => [settings.resolveImport?.(specifier, importer) ?? []].flat().join("\0"),
  // The checker reads what `types` names by itself, and is the project's own.
  checker: ({ files }, config, ...paths) => {
    const types = config ? projectFilesOf(new Tsconfigs(files).at(config), files, "all").types : [];
    return [...paths, ...types].map((path) => `${path} ${files.stampOf?.(path)}`).join("\n");
  },
  program: ({ files }, config, reach, key) =>
    projectFilesOf(new Tsconfigs(files).at(config), files, reach as Reach)[key as keyof ProjectFiles].join("\0"),
};

const listOf = (answer: string | undefined): string[] => (answer ? answer.split("\0") : []);

export class Inputs {
  /** By the question, which is its kind and its subject. A file that was looked for and not found has `undefined`. */
  readonly answers = new Map<string, string | undefined>();
  /** Whether these are all. They are not once users' code has run, which may read anything. */
  isWhole = true;

  constructor(
    readonly files: FileAccess,
    readonly settings: ResolveSettings,
  ) {}

  answerTo(question: string): string | undefined {
    if (!this.answers.has(question)) {
      const [kind, ...subject] = question.split("\0");
      this.answers.set(question, QUESTIONS[kind!]!(this, ...subject));
    }
    return this.answers.get(question);
  }

  read(path: string): string | undefined {
    return this.answerTo(`text\0${path}`);
  }

  /** The files, with each look at them noted here. `readFile` has to end in `read`. */
  view(readFile: FileAccess["readFile"]): FileAccess {
    return {
      readFile,
      configOf: (path) => this.configOf(path),
      isFolder: (path) => this.answerTo(`folder\0${path}`) === "true",
      realPath: (path) => this.answerTo(`real\0${path}`)!,
      locate: this.files.locate && ((name, importer) => this.answerTo(`locate\0${name}\0${importer}`)),
    };
  }

  /** The tsconfig that the host has given, or else the nearest to a file. */
  configOf(path: string): string | undefined {
    return this.answerTo(`config\0${path}`);
  }

  aliasesOf(specifier: string, importer: string): string[] {
    return listOf(this.answerTo(`alias\0${specifier}\0${importer}`));
  }

  /** Notes that a checker has answered, which was loaded from the file `compiler`. */
  noteChecker(config: string | undefined, compiler: string): void {
    this.answerTo(`checker\0${config ?? ""}\0${compiler}`);
  }

  programFiles(config: string, reach: Reach, key: keyof ProjectFiles): string[] {
    return listOf(this.answerTo(`program\0${config}\0${reach}\0${key}`));
  }
}
