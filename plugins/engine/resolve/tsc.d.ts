/** TypeScript's module resolver, which `scripts/resolver.js` takes out of the compiler. */
declare module "#tsc" {
  import type ts from "typescript";

  type Host = ts.ModuleResolutionHost;

  export interface Resolver extends Pick<
    typeof ts,
    | "ModuleKind"
    | "ModuleResolutionKind"
    | "getAutomaticTypeDirectiveNames"
    | "resolveModuleName"
    | "resolveTypeReferenceDirective"
  > {
    getImpliedNodeFormatForFileWorker(
      fileName: string,
      cache: undefined,
      host: Host,
      options: ts.CompilerOptions,
    ): ts.ResolutionMode | object;
    getEmitModuleFormatOfFileWorker(file: { fileName: string }, options: ts.CompilerOptions): ts.ModuleKind;
    importSyntaxAffectsModuleResolution(options: ts.CompilerOptions): boolean;
    nodeNextJsonConfigResolver(name: string, from: string, host: Host): ts.ResolvedModuleWithFailedLookupLocations;
  }

  /** `version` is what ranges in `typesVersions` and in conditions are held against. */
  export function resolverOf(version: string, parseJson: (text: string) => unknown): Resolver;
}
