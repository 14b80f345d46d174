import { Command, CommanderError } from "commander";
import { requireLazily } from "../platform.js";
import { compileCommand, type CompileOptions } from "./cli/compile.js";
import { expandCommand } from "./cli/expand.js";
import { initCommand } from "./cli/init.js";
import { InputError, reportError } from "./cli/terminal.js";

const WRONG_CALL = 2;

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
  .command("init")
  .description("add qderive's plugins to a tsconfig, and say what other tools need")
  .option(...PROJECT)
  .action(initCommand);

// A reader that has seen enough, such as `head`, is no fault.
process.stdout.on("error", (error: NodeJS.ErrnoException) => {
  if (error.code !== "EPIPE") throw error;
});

program.parseAsync().catch((error: unknown) => {
  if (error instanceof CommanderError) process.exitCode = error.exitCode === 0 ? 0 : WRONG_CALL;
  else if (error instanceof InputError) reportError(error.message);
  else throw error;
});
