import { normalize } from "node:path";
import type { SourceMap } from "../../expand.js";
import { ExpansionError, formatAll } from "../report.js";
import { aliasesOf, resolverOf } from "./aliases.js";
import { expandModule } from "./transform.js";

/** The part of a webpack loader's context that is used. Turbopack has no compiler. */
export interface LoaderContext {
  readonly resourcePath: string;
  readonly rootContext?: string;
  readonly mode?: string;
  readonly _compiler?: { readonly options?: { readonly resolve?: { readonly alias?: unknown } } };
  getOptions?(): { readonly alias?: unknown };
  addDependency(path: string): void;
  cacheable?(flag: boolean): void;
  emitWarning(warning: Error): void;
  callback(error: Error | null, code?: string, map?: SourceMap): void;
}

/** A loader for Turbopack, Rspack and webpack. It gives TypeScript, and has to run first. */
export function loader(this: LoaderContext, code: string, map?: SourceMap): void {
  const aliases = [this.getOptions?.().alias, this._compiler?.options?.resolve?.alias].flatMap((each) =>
    aliasesOf(each, this.rootContext),
  );
  const result = expandModule(code, this.resourcePath, {
    resolveImport: resolverOf(aliases),
    reloadable: this.mode === "development",
  });
  for (const dependency of result.dependencies) this.addDependency(normalize(dependency));
  for (const warning of result.warnings)
    this.emitWarning(Object.assign(new Error(formatAll([warning])), { stack: "" }));
  if (result.diagnostics.length === 0) return this.callback(null, result.code, result.code === code ? map : result.map);
  // The error may be about a file that is missing, and so is no dependency.
  this.cacheable?.(false);
  this.callback(new ExpansionError(result.diagnostics));
}
