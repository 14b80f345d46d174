import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, normalize } from "pathe";
import { locate } from "../../engine/diagnostics.js";
import { isInert, toSourceRange } from "../../engine/output/source-map.js";
import { configAt } from "../../engine/resolve/tsconfig.js";
import { disk } from "../../engine/source/files.js";
import { Lines } from "../../engine/source/lines.js";
import { isDeclarationFile } from "../../engine/source/parse.js";
import type { Diagnostic, Location } from "../../expand.js";
import { InputError } from "../cli/terminal.js";
import { withMacrosAsValues } from "../typescript/declared-macros.js";
import { sourceAmong, withSourcePositions } from "../typescript/source-maps.js";
import type { Backend, CompilerError, Config, OutputFile } from "./backend.js";
import { BuildCache } from "./build-cache.js";
import type { Overlay } from "./overlay.js";

/** The errors of a run. One of the compiler's that has no place is its text. */
export type Problem = Diagnostic | string;

/** Projects, each after all those that it refers to. */
export function projectsOf(paths: readonly string[], backend: Pick<Backend, "readConfig">, overlay: Overlay): Config[] {
  const done = new Map<string, Config>();
  function visit(configPath: string, trail: readonly string[]): void {
    if (trail.includes(configPath))
      throw new InputError(`Project references form a cycle: ${[...trail, configPath].join(" -> ")}`);
    if (done.has(configPath)) return;
    if (overlay.original(configPath) === undefined)
      throw new InputError(
        `${configPath}: there is no such file${trail[0] ? `, and ${trail.at(-1)!} refers to it` : ""}.`,
      );
    const config = backend.readConfig(configPath);
    for (const reference of config.references) visit(configAt(reference), [...trail, configPath]);
    done.set(configPath, config);
  }
  for (const path of paths) visit(path, []);
  return [...done.values()];
}

/** Checks projects in order, and with `write` builds them. */
export function compile(projects: readonly Config[], backend: Backend, overlay: Overlay, write: boolean): Problem[] {
  const problems: Problem[] = [];
  for (const config of projects) {
    overlay.tsconfig = config.path;
    const cache = write && !config.options.noEmit ? BuildCache.of(config.path) : undefined;
    const program = backend.createProgram(config, cache);
    for (const fileName of program.fileNames)
      if (!fileName.includes("/node_modules/")) overlay.original(normalize(fileName));
    const macroErrors = program.fileNames.flatMap(
      (fileName) => overlay.expansionOf(fileName)?.result.diagnostics ?? [],
    );
    const warnings = program.fileNames.flatMap((fileName) => overlay.expansionOf(fileName)?.result.warnings ?? []);
    const isMeant = ({ place }: CompilerError): boolean =>
      !place || !isInert(overlay.expansionOf(place.fileName)?.result.mappings ?? [], place.start);
    const { noEmit, noEmitOnError, declaration, composite, emitBOM } = config.options;
    const isNeeded = config !== projects.at(-1);
    const emits = !noEmit && (write || isNeeded);

    // After a syntax error, all else may be its consequence, in the later projects too.
    const [syntax, ...steps] = program.errorSteps;
    let errors: readonly CompilerError[] = syntax!().filter(isMeant);
    const unparsed = macroErrors.filter(({ code }) => code === "QD1001");
    if (unparsed.length > 0) {
      const own = new Set(errors.map(({ place }) => place?.fileName));
      problems.push(
        ...unparsed.filter(({ fileName }) => !own.has(fileName)),
        ...errors.map((error) => problemOf(error, overlay)),
      );
      break;
    }
    for (const step of steps) if (errors.length === 0) errors = step().filter(isMeant);
    if (errors.length === 0 && !emits && (declaration ?? composite)) errors = program.declarationErrors();
    errors = [...program.configErrors, ...errors];
    // What a faulty derive left out would only show as a stranger fault at run time.
    const mayWrite = write && macroErrors.length === 0 && !(noEmitOnError && errors.length > 0);
    const emitted = emits && (mayWrite || isNeeded) ? program.emit() : { outputs: [], errors: [] };
    // The project's own `.tsbuildinfo` would tell a later `tsc --incremental` that it has built these outputs itself.
    const outputs = emitted.outputs.filter(({ fileName }) => !fileName.endsWith(".tsbuildinfo"));
    for (const output of outputs) {
      if (mayWrite) writeOutput(output, overlay, emitBOM === true);
      else if (isDeclarationFile(output.fileName)) overlay.addVirtual(output.fileName, output.text);
    }
    const state = emitted.outputs.find(({ fileName }) => fileName === cache?.path);
    if (state && mayWrite && emitted.errors.length === 0)
      cache!.save(
        state.text,
        outputs.map(({ fileName }) => fileName),
      );
    problems.push(
      ...warnings,
      ...macroErrors,
      ...[...errors, ...emitted.errors].map((error) => problemOf(error, overlay)),
    );
  }
  return [...new Map(problems.map((problem) => [JSON.stringify(problem), problem])).values()];
}

function writeOutput({ fileName, text, sources }: OutputFile, overlay: Overlay, withMark: boolean): void {
  const declared = withMacrosAsValues(fileName, text, overlay.expansionOf(sources[0] ?? ""));
  const mapped = withSourcePositions(fileName, declared, (source) =>
    overlay.expansionOf(sourceAmong(sources, source) ?? ""),
  );
  if (disk.readFile(fileName) === mapped) return;
  try {
    mkdirSync(dirname(fileName), { recursive: true });
    writeFileSync(fileName, withMark && !fileName.endsWith(".map") ? `\ufeff${mapped.replace(/^\ufeff/, "")}` : mapped);
  } catch (error) {
    throw new InputError(`${fileName} could not be written (${(error as NodeJS.ErrnoException).code}).`);
  }
}

function problemOf({ code, message, place, related }: CompilerError, overlay: Overlay): Problem {
  function locationOf({ fileName, start, end }: NonNullable<CompilerError["place"]>): Location {
    const expansion = overlay.expansionOf(fileName);
    const text = expansion?.text ?? overlay.virtual(fileName) ?? disk.readFile(fileName) ?? "";
    const range = expansion ? toSourceRange(expansion.result.mappings, start, end) : { start, end };
    return locate({ source: { fileName, text }, ...range }, new Lines(text));
  }
  if (!place) return `error TS${code}: ${message}`;
  const other = related.find((each) => each.place);
  return {
    code: `TS${code}`,
    message,
    help: undefined,
    ...locationOf(place),
    related: other && { message: other.message, ...locationOf(other.place!) },
  };
}
