import { normalize } from "pathe";
import type ts from "typescript";
import { mappingAt } from "../../engine/output/source-map.js";
import { toCompilerDiagnostic } from "../typescript/diagnostics.js";
import type { Compiler } from "../typescript/expansions.js";
import type { Documents } from "./documents.js";

type Service = ts.LanguageService;

function overriding(service: Service, methods: Partial<Service>): Service {
  return new Proxy(service, {
    get: (_, name): unknown => Reflect.get(Object.hasOwn(methods, name) ? methods : service, name),
  });
}

/** Stands between Volar and the compiler, where positions are those of the expanded text. */
export function innerService(service: Service, documents: Documents): Service {
  function isGenerated(fileName: string, position: number): boolean {
    const document = documents.get(fileName);
    // Volar puts as many blanks before the expanded text as the source is long.
    const mapping = document && mappingAt(document.mappings, position - documents.textOf(normalize(fileName))!.length);
    return mapping?.kind === "generated";
  }

  return overriding(service, {
    // Volar drops all of the edits if one of them is in generated text.
    organizeImports: (...parameters) =>
      service.organizeImports(...parameters).map((changes) => ({
        ...changes,
        textChanges: changes.textChanges.filter(({ span }) => !isGenerated(changes.fileName, span.start)),
      })),
    getRenameInfo(fileName, position, preferences) {
      const definitions = service.getDefinitionAtPosition(fileName, position) ?? [];
      if (definitions.length === 0 || !definitions.every((each) => isGenerated(each.fileName, each.textSpan.start)))
        return service.getRenameInfo(fileName, position, preferences);
      return { canRename: false, localizedErrorMessage: "A derive writes this name, so it cannot be renamed." };
    },
  });
}

/** These read one file's text and no types, so they are answered from the text that the user sees. */
const TEXTUAL = [
  "commentSelection",
  "getBraceMatchingAtPosition",
  "getBreakpointStatementAtPosition",
  "getDocCommentTemplateAtPosition",
  "getFormattingEditsAfterKeystroke",
  "getFormattingEditsForDocument",
  "getFormattingEditsForRange",
  "getIndentationAtPosition",
  "getJsxClosingTagAtPosition",
  "getNameOrDottedNameSpan",
  "getNavigationBarItems",
  "getNavigationTree",
  "getOutliningSpans",
  "getSmartSelectionRange",
  "getSpanOfEnclosingComment",
  "isValidBraceCompletionAtPosition",
  "toggleLineComment",
  "toggleMultilineComment",
  "uncommentSelection",
] as const;

/** Stands between the server and Volar, where positions are those of the source. */
export function outerService(
  compiler: Compiler,
  service: Service,
  project: ts.server.Project,
  documents: Documents,
): Service {
  const host: ts.LanguageServiceHost = {
    getCompilationSettings: () => project.getCompilationSettings(),
    getCurrentDirectory: () => project.getCurrentDirectory(),
    getDefaultLibFileName: () => "",
    getScriptFileNames: () => [],
    getScriptVersion: (fileName) => String(documents.get(fileName)?.serial),
    getScriptSnapshot: (fileName) => compiler.ScriptSnapshot.fromString(documents.textOf(normalize(fileName)) ?? ""),
    fileExists: () => false,
    readFile: () => undefined,
  };
  const textual = compiler.createLanguageService(host, undefined, compiler.LanguageServiceMode.Syntactic);
  const routed = TEXTUAL.map((name) => {
    const answer = (fileName: string, ...rest: unknown[]): unknown =>
      Reflect.apply(Reflect.get(documents.get(fileName) ? textual : service, name), undefined, [fileName, ...rest]);
    return [name, answer] as const;
  });

  return overriding(service, {
    ...(Object.fromEntries(routed) as Partial<Service>),
    getSemanticDiagnostics(fileName) {
      const own = service.getSemanticDiagnostics(fileName);
      const fileNamed = (name: string): ts.SourceFile | undefined => service.getProgram()?.getSourceFile(name);
      const file = fileNamed(fileName);
      const diagnostics = documents.get(fileName)?.diagnostics ?? [];
      return file ? [...diagnostics.map((each) => toCompilerDiagnostic(each, file, fileNamed, true)), ...own] : own;
    },
    dispose() {
      documents.dispose();
      service.dispose();
    },
  });
}
