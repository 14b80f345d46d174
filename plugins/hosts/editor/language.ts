import type { Language, LanguagePlugin, VirtualCode } from "@volar/language-core";
import type {} from "@volar/typescript";
import type { Compiler } from "../typescript/expansions.js";
import type { Document, Documents } from "./documents.js";
import { editorMappings, mapperOf, type EditorMapping } from "./mapper.js";

interface Code extends VirtualCode {
  readonly document: Document;
  readonly fileName: string;
}

/** Serves each file that has macros as its expanded text. */
export function languagePlugin(compiler: Compiler, documents: Documents): LanguagePlugin<string, Code> {
  return {
    getLanguageId: () => undefined,
    createVirtualCode(fileName, languageId) {
      const document = documents.get(fileName);
      if (!document) return undefined;
      // Volar puts blanks before the text, where a shebang cannot stand.
      const snapshot = compiler.ScriptSnapshot.fromString(document.code.replace(/^#!/, "//"));
      return {
        id: "expanded",
        languageId,
        snapshot,
        mappings: editorMappings(document.mappings),
        linkedCodeMappings: linksOf(document),
        document,
        fileName,
      };
    },
    typescript: {
      extraFileExtensions: [],
      getServiceScript(root) {
        const extension = /\.[cm]?tsx?$/.exec((root as Code).fileName)![0];
        return {
          code: root,
          extension,
          scriptKind: extension === ".tsx" ? compiler.ScriptKind.TSX : compiler.ScriptKind.TS,
        };
      },
    },
  };
}

/** Ties a field's name to its copy as a key of a generated type, so that renaming either renames the uses of both. */
function linksOf({ code, mappings }: Document): NonNullable<VirtualCode["linkedCodeMappings"]> {
  const keys = mappings.filter(
    ({ kind, inert, start, end }) =>
      kind === "spliced" && !inert && code[start - 1] !== "." && /^\??:/.test(code.slice(end, end + 2)),
  );
  return keys.flatMap((key) => {
    const home = mappings.find(
      ({ kind, sourceStart, sourceEnd }) =>
        kind === "source" && sourceStart <= key.sourceStart && key.sourceEnd <= sourceEnd,
    );
    if (!home) return [];
    return {
      sourceOffsets: [home.start + key.sourceStart - home.sourceStart],
      generatedOffsets: [key.start],
      lengths: [key.end - key.start],
      data: undefined,
    };
  });
}

/** Volar makes a file's code again only when that file changes, and never for a file that had none. */
export function keepCurrent(language: Language<string>, documents: Documents): void {
  const { scripts } = language;
  const set = scripts.set.bind(scripts);
  const served = new Map<string, Document | undefined>();
  scripts.set = (fileName, ...rest) => {
    const document = documents.get(fileName);
    if (served.get(fileName) !== document) scripts.delete(fileName);
    served.set(fileName, document);
    return set(fileName, ...rest);
  };
  language.mapperFactory = (mappings) => mapperOf(mappings as EditorMapping[]);
}
