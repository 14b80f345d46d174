import { applyEdits, modify } from "jsonc-parser";
import { isRecord, parseJsonObject } from "../../../engine/resolve/json-file.js";

/** The tools that read types and run no plugin. */
const CHECKS =
  /(?:^|&& *)(?:tsc|tsgo|qderive check|vue-tsc|svelte-check|next (?:build|dev)|tsdown|eslint|oxlint .*--type-aware|deno check)(?= |$)/;
const RUNS_MAIN = "node --import qderive/register src/main.ts";

/** What a project's compiler is used for. */
export interface Compiling {
  /** Its `tsc` writes JavaScript, which would hold raw decorators. */
  readonly emits: boolean;
  readonly canBuild: boolean;
  /** Plain `tsc` would refuse an import that only a doc comment uses. */
  readonly refusesUnused: boolean;
  /** It sees other projects through their declarations, which a linter does not build. */
  readonly hasReferences: boolean;
  /** The tsconfig of `nest build`, where the project has Nest's usual layout. */
  readonly nestConfig: string | undefined;
}

function rewrite(script: string, { emits, canBuild, refusesUnused, hasReferences, nestConfig }: Compiling): string {
  if (/\bqderive\b/.test(script)) return script;
  const steps = script.split(/( *&& *)/).map((step) => {
    const build =
      emits && canBuild && /^tsc(?: -b| --build)?( [\w.][^ ]*)?((?: (?:-p|--project) \S+| -w| --watch)*)$/.exec(step);
    if (build && !/\.[cm]?tsx?$/.test(build[1] ?? ""))
      return `qderive build${build[1] ? ` -p${build[1]}` : ""}${build[2]}`;
    const check =
      refusesUnused &&
      canBuild &&
      (!emits || step.includes("--noEmit")) &&
      /^tsc(?: -b| --build| --noEmit)*( -p \S+)?(?: --noEmit)?$/.exec(step);
    if (check) return `qderive check${check[1] ?? ""}`;
    if (/^node(?: -\S+)* \S+\.[cm]?ts(?: |$)/.test(step)) return step.replace("node", "node --import qderive/register");
    if (/^tsx (?!watch)/.test(step)) return step.replace("tsx", "tsx --import qderive/register");
    if (/^tsx watch /.test(step)) return step.replace("tsx watch", "tsx watch --import qderive/register");
    // Nest's own command takes no transformer of whole programs.
    if (nestConfig && step === "nest build") return `qderive build -p ${nestConfig}`;
    const start = nestConfig && /^nest start((?: --debug| --watch)*)$/.exec(step);
    return start ? RUNS_MAIN.replace("node", `node${start[1]!.replace("--debug", "--inspect")}`) : step;
  });
  const edited = steps.join("");
  if (!CHECKS.test(edited)) return edited;
  const builds = hasReferences && canBuild && /\b(?:es|ox)lint\b/.test(edited) && !edited.includes("qderive build");
  return `${builds ? "qderive build && " : ""}qderive types && ${edited}`;
}

/** A package.json whose scripts expand macros, or first declare what they generate; the scripts that were changed; and those that still have `tsc` write JavaScript. */
export function withScripts(
  text: string,
  compiling: Compiling,
): { text: string; changed: [name: string, script: string][]; left: string[] } {
  const { scripts } = parseJsonObject(text);
  const changed = Object.entries(isRecord(scripts) ? scripts : {}).flatMap(([name, script]): [string, string][] => {
    const edited = typeof script === "string" ? rewrite(script, compiling) : script;
    return edited === script ? [] : [[name, edited as string]];
  });
  const runsTsc = (script: unknown): boolean =>
    typeof script === "string" &&
    /(?:^|[\s"'])tsc(?![\w-])(?![^&]*--(?:noEmit|clean|emitDeclarationOnly))/.test(rewrite(script, compiling));
  return {
    left: compiling.emits && isRecord(scripts) ? Object.keys(scripts).filter((name) => runsTsc(scripts[name])) : [],
    text: changed.reduce((all, [name, script]) => applyEdits(all, modify(all, ["scripts", name], script, {})), text),
    changed,
  };
}
