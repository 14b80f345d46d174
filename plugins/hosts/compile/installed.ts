import { createRequire } from "node:module";
import { SIXES } from "../../engine/resolve/checker/program.js";
import { InputError } from "../cli/terminal.js";
import type { Compiler } from "../typescript/expansions.js";
import type { OpenBackend } from "./backend.js";
import { classicBackend } from "./classic.js";
import { nativeBackend, type NativeModules } from "./native.js";

/** The version of a package that a file would import, if there is one. */
export function installedVersion(name: string, from: string): string | undefined {
  try {
    return (createRequire(from)(`${name}/package.json`) as { version: string }).version;
  } catch {
    return undefined;
  }
}

/** The TypeScript that is installed for a tsconfig. */
export function installedBackend(configPath: string): OpenBackend {
  const version = installedVersion("typescript", configPath);
  if (!version)
    throw new InputError(`TypeScript is not installed for ${configPath}. Run: npm install --save-dev typescript`);
  const [major = 0, minor = 0] = version.split(".").map(Number);
  const require = createRequire(configPath);
  if (major === 6 || (major === 5 && minor >= 9)) return classicBackend(require("typescript") as Compiler);
  if (major < 7) throw new InputError(`TypeScript ${version} is not supported. Install 5.9 or later.`);
  if (major === 7 && minor === 0) {
    const six = SIXES.find((name) => installedVersion(name, configPath));
    if (six) return classicBackend(require(six) as Compiler);
    throw new InputError(
      `TypeScript ${version} cannot be given expanded files. To check types, run \`qderive types\` and then tsc. For this command, install TypeScript 7.1 or later, or @typescript/typescript6 beside 7.0.`,
    );
  }
  return nativeBackend({ ...require("typescript/sync"), ...require("typescript/fs") } as NativeModules);
}
