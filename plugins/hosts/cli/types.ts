import { relative, resolve } from "pathe";
import { listFiles } from "../../engine/resolve/project-files.js";
import { includes, Tsconfigs } from "../../engine/resolve/tsconfig.js";
import { disk } from "../../engine/source/files.js";
import { isDeclarationFile } from "../../engine/source/parse.js";
import { Overlay } from "../compile/overlay.js";
import { isTypesFile } from "../report.js";
import { planTypes } from "../types-files.js";
import { findConfigs } from "./find-config.js";
import { InputError, reportDiagnostics, reportError } from "./terminal.js";
import { untilChanged } from "./watch.js";
import { writeWhole } from "./write-file.js";

/** The options of `types`. */
export interface TypesOptions {
  readonly project?: string;
  readonly out?: string;
  readonly watch?: boolean;
  readonly check?: boolean;
}

/** Writes the declarations of what a project's macros generate, or checks that they are current. */
export async function typesCommand(options: TypesOptions): Promise<void> {
  const paths = findConfigs(options.project, ["deno.json", "deno.jsonc"]).slice(
    0,
    options.out === undefined ? undefined : 1,
  );
  if (options.out !== undefined && !isDeclarationFile(options.out))
    throw new InputError(`${options.out}: the name has to end in .d.ts.`);
  const listing = (): string =>
    new Tsconfigs(disk)
      .withReferences(...paths)
      .flatMap((config) => listFiles(config, disk))
      .join("\n");
  for (;;) {
    const overlay = new Overlay();
    const before = options.watch && listing();
    writeTypes(paths, overlay, options);
    if (!options.watch) return;
    console.log("Watching for file changes.");
    await untilChanged(overlay, () => listing() !== before);
  }
}

function writeTypes(paths: readonly string[], overlay: Overlay, { out, check }: TypesOptions): void {
  const plans = planTypes(paths, { files: overlay.files }, out && resolve(out));
  if (plans.length === 0) console.log("No file has anything to declare yet.");
  reportDiagnostics(plans.flatMap(({ diagnostics }) => diagnostics));
  for (const { path, text, old, count, config, diagnostics } of plans) {
    const name = relative(resolve("."), path);
    if (diagnostics.some(({ severity }) => !severity)) continue;
    if (old !== undefined && !isTypesFile(old))
      reportError(`${name} was not written by qderive, and is left as it is. Name another file with --out.`);
    else if (old?.replaceAll("\r\n", "\n") === text) console.log(`${name} is up to date.`);
    else if (check) reportError(`${name} is ${old === undefined ? "missing" : "out of date"}. Run \`qderive types\`.`);
    else {
      writeWhole(path, text);
      overlay.inputs.set(path, text);
      console.log(`Wrote ${name}, for ${count} file${count === 1 ? "" : "s"}.`);
      if (!includes(config, path))
        console.warn(
          `warning: ${relative(resolve("."), config.path)} does not take ${name}. Add it to \`include\` or \`files\`.`,
        );
    }
  }
}
