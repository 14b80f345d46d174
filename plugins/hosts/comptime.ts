// The process in which a `comptime` that gives a promise is run. `engine/rewrite/run-apart.ts` starts it.

import { readFileSync } from "node:fs";
import { runModule } from "../engine/input/load-macro.js";
import { ANSWER, type Answer, type Job } from "../engine/rewrite/run-apart.js";
import { expanderOf, projectAt } from "../expand-to-run.js";
import { literal } from "../quote/quote.js";

const { code, path, paths, fileName, tsconfig } = JSON.parse(readFileSync(0, "utf8")) as Job & {
  fileName: string;
  tsconfig?: string;
};
const project = projectAt(fileName, tsconfig);

/** Ends the process, whatever timers or sockets the function has left open. */
function answer(outcome: Omit<Answer, "dependencies">): void {
  process.removeAllListeners("beforeExit");
  process.stdout.write(ANSWER + JSON.stringify({ ...outcome, dependencies: project.dependencies }), () =>
    process.exit(),
  );
}

function fail(error: unknown): void {
  answer({
    error:
      error instanceof Error
        ? { message: error.message, stack: error.stack }
        : { message: String(error), stack: undefined },
  });
}

async function run(): Promise<void> {
  const value: unknown = await (
    runModule(project, code, path, paths, expanderOf(project))["comptime$"] as () => unknown
  )();
  answer({ value: { text: String(literal(value)), kind: typeof value } });
}

process.once("beforeExit", () => fail("its promise can never settle"));
process.once("uncaughtException", fail);
run().catch(fail);
