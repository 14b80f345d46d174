import type ts from "typescript";

interface BuildInfo {
  /** A bare file id in place of `[id, errors]` says that the file has to be checked again. */
  semanticDiagnosticsPerFile?: (number | [number, unknown])[];
  /** Makes `tsc -b` build the project, incrementally, in place of taking it for up to date. */
  checkPending?: boolean;
}

/**
 * Drops the errors from a program's `.tsbuildinfo`, since the next run would replay them against the expanded text, at the
 * wrong places. With `alwaysLook`, the next `tsc -b` does not skip the project.
 */
export function amendBuildInfo(program: ts.Program, alwaysLook: boolean): void {
  let getBuildInfo: (() => BuildInfo | undefined) | undefined;
  function amended(): BuildInfo | undefined {
    const info = getBuildInfo?.();
    const perFile = info?.semanticDiagnosticsPerFile?.map((entry) => (Array.isArray(entry) ? entry[0] : entry));
    return (
      info && {
        ...info,
        ...(perFile && { semanticDiagnosticsPerFile: perFile }),
        ...(alwaysLook && { checkPending: true }),
      }
    );
  }
  // The builder sets this on the program later.
  Object.defineProperty(program, "getBuildInfo", {
    configurable: true,
    get: () => getBuildInfo && amended,
    set: (value: typeof getBuildInfo) => (getBuildInfo = value),
  });
}
