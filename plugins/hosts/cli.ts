import { Command, CommanderError, InvalidArgumentError, Option } from "commander";
import { requireLazily } from "../platform.js";
import type { AdoptOptions } from "./cli/adopt.js";
import { compileCommand, type CompileOptions } from "./cli/check-and-build.js";
import { expandCommand } from "./cli/expand.js";
import type { InspectOptions } from "./cli/inspect.js";
import type { SchemaOptions } from "./cli/schema.js";
import type { ServeFlags } from "./cli/serve.js";
import { guardOutput, InputError, reportError } from "./cli/terminal.js";

const WRONG_CALL = 2;

/** A command whose code is loaded when it is called, so that a build does not wait for it. */
function lazily<Name extends string, Given extends unknown[]>(
  load: () => Promise<Record<Name, (...given: Given) => unknown>>,
  name: Name,
): (...given: Given) => Promise<void> {
  return async (...given) => void (await (await load())[name](...given));
}

const program = new Command("qderive")
  .description("Rust's derive macros for TypeScript")
  .version((requireLazily("qderive/package.json") as { version: string }).version)
  .showHelpAfterError("Add --help to see how to call it.")
  .exitOverride();

program
  .command("expand")
  .description("print the source of files with their macros expanded")
  .argument("<files...>", "TypeScript files")
  .action(expandCommand);

const PROJECT = [
  "-p, --project <tsconfig>",
  "a tsconfig, or its directory (default: the nearest tsconfig.json)",
] as const;

for (const [name, description] of [
  ["check", "type-check a project with the installed TypeScript, and write nothing"],
  ["build", "build a project, and those that it refers to, with the installed TypeScript"],
] as const) {
  program
    .command(name)
    .description(description)
    .option(...PROJECT)
    .option("-w, --watch", "run again whenever a file changes")
    .action((options: CompileOptions) => compileCommand(options, name === "build"));
}

program
  .command("types")
  .description("declare what macros generate, for tools that run no plugin")
  .option(...PROJECT)
  .option("-o, --out <file>", "write it there (default: qderive-env.d.ts, in a folder that the tsconfig includes)")
  .option("-w, --watch", "run again whenever a file changes")
  .addOption(new Option("--check", "write nothing, and fail where the file is out of date").conflicts("watch"))
  .action(lazily(() => import("./cli/types.js"), "typesCommand"));

program
  .command("init")
  .description("set up the project's tools for qderive, or say how")
  .option(...PROJECT)
  .option("--no-install", "do not run the package manager, where a dependency has been added")
  .action(lazily(() => import("./cli/init.js"), "initCommand"));

program
  .command("adopt")
  .description("add what save states need to all that a class can reach, and ask what only you can know")
  .argument("<root>", "the machine's class, as in src/nes.ts#Nes, or a file whose functions run it")
  .option(...PROJECT)
  .option("--write", "make the edits (default: print them as a diff)")
  .addOption(
    new Option("--check", "write nothing, and fail where the root can reach state that no save holds").conflicts(
      "write",
    ),
  )
  .option("--host <type>", "omit each field of this type; can be repeated", (name: string, names: string[] = []) => [
    ...names,
    name,
  ])
  .action(async (root: string, options: AdoptOptions) => (await import("./cli/adopt.js")).adoptCommand(root, options));

program
  .command("schema")
  .description("write qderive.schema.json, which records every saved type, or check the code against it")
  .option(...PROJECT)
  .option("--check", "write nothing, and fail where the code can no longer load what the file describes")
  .addOption(new Option("--force", "write the file even so, giving up those saves").conflicts("check"))
  .addOption(
    new Option(
      "--compare <files...>",
      "check OLD against NEW: two schema files, or two of QEMU's -dump-vmstate",
    ).conflicts(["check", "force", "project"]),
  )
  .action(async ({ compare, ...options }: SchemaOptions & { compare?: string[] }, command: Command) => {
    const { compareCommand, schemaCommand } = await import("./cli/schema.js");
    if (!compare) schemaCommand(options);
    else if (compare.length === 2) compareCommand(compare[0]!, compare[1]!);
    else command.error("error: --compare takes two files, OLD and NEW");
  });

const OFFSET = [
  "--offset <bytes>",
  "where a stream starts in its file",
  (text: string): number => {
    if (/^(?:\d+|0x[\da-f]+)$/i.test(text) && Number.isSafeInteger(Number(text))) return Number(text);
    throw new InvalidArgumentError("It has to be a number of bytes.");
  },
] as const;

program
  .command("inspect")
  .description("print a save file or a QEMU migration stream as JSON")
  .argument("<file>", "the file")
  .option("--full", "print large buffers whole")
  .option(...OFFSET)
  .addOption(new Option("--ram <block>", "write this block of a stream's RAM to the file of --out").conflicts("full"))
  .option("-o, --out <file>", "the file for --ram")
  .action(async (file: string, options: InspectOptions, command: Command) =>
    (options.ram === undefined) === (options.out === undefined)
      ? (await import("./cli/inspect.js")).inspectCommand(file, options)
      : command.error("error: --ram and --out go together"),
  );

program
  .command("diff")
  .description("print the fields and the memory that differ between two migration streams, or two save files")
  .argument("<a>", "a file")
  .argument("<b>", "another of the same kind")
  .option(...OFFSET)
  .action(lazily(() => import("./cli/diff.js"), "diffCommand"));

program
  .command("serve")
  .description("serve a device to QEMU, over vfio-user")
  .argument("<file>", "the module that declares the device")
  .argument("[qemu...]", "after --: a QEMU command, which is started with the device added")
  .requiredOption("--device <spec>", "the device and its properties, as in adder,bias=3")
  .option("--socket <path>", "where to wait for QEMU")
  .option("-w, --watch", "after an edit, move the device's state into the new code")
  .option("--record <file>", "write a trace, for qderive replay")
  .action(async (file: string, command: string[], options: ServeFlags) =>
    (await import("./cli/serve.js")).serveCommand(file, command, options),
  );

program
  .command("replay")
  .description("check a device against a trace of qderive serve, with no QEMU")
  .argument("<trace>", "the trace")
  .argument("<file>", "the module that declares the device")
  .option("--device <spec>", "the device and its properties (default: those of the trace)")
  .action(async (trace: string, file: string, options: { device?: string }) =>
    (await import("./cli/serve.js")).replayCommand(trace, file, options),
  );

program
  .command("qapi")
  .description("generate TypeScript from a QAPI schema")
  .argument("<schema>", "its main file")
  .option("-o, --out <file>", "write it there (default: standard output)")
  .option(
    "-D, --define <name>",
    "set a name that conditions test; can be repeated",
    (name: string, names: string[] = []) => [...names, name],
  )
  .addOption(new Option("--define-all", "take all that is conditional").conflicts("define"))
  .action(lazily(() => import("./cli/qapi.js"), "qapiCommand"));

guardOutput();
program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL;
  else if (error instanceof InputError) reportError(error.message);
  else throw error;
});
