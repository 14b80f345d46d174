// The engine is synchronous, as compilers need it to be. So a `comptime` that gives a promise is run in a process of its own.

import { builtinModule } from "../../platform.js";
import { token } from "../../quote/token.js";
import { Tokens } from "../../quote/tokens.js";
import { timedOut, timeLimit } from "../input/time-limit.js";
import type { Project } from "../resolve/project.js";

/** A module that exports the function as `comptime$`, the name to run it under, and the files that it imports. */
export interface Job {
  readonly code: string;
  readonly path: string;
  readonly paths: readonly string[];
}

/** The value as code and its `typeof`, or what was thrown; and the files that were read. */
export interface Answer {
  readonly value?: { readonly text: string; readonly kind: string };
  readonly error?: { readonly message: string; readonly stack: string | undefined };
  readonly dependencies: readonly string[];
}

export interface Settled {
  readonly code: Tokens;
  readonly kind: string;
}

/** What the function prints comes before this. */
export const ANSWER = "\n\0qderive answer\0";

export function runApart(project: Project, job: Job): Settled {
  const root = import.meta.url.replace(/\/(?:dist\/\w+\/)?plugins\/(?!.*\/plugins\/).*/, "");
  const program = builtinModule!("node:url").fileURLToPath(`${root}/dist/esm/plugins/comptime.js`);
  project.inputs.isWhole = false;
  const { stdout, stderr, error } = builtinModule!("node:child_process").spawnSync(process.execPath, [program], {
    input: JSON.stringify({ ...job, fileName: project.fileName, tsconfig: project.config?.path }),
    encoding: "utf8",
    // It has to end before the limit of the macro that waits for it.
    timeout: Math.ceil(0.95 * timeLimit() * 1000),
    killSignal: "SIGKILL",
    maxBuffer: 64 << 20,
    env: { ...process.env, ELECTRON_RUN_AS_NODE: "1", BUN_BE_BUN: "1", WATCH_REPORT_DEPENDENCIES: "" },
  });
  if (error) throw (error as NodeJS.ErrnoException).code === "ETIMEDOUT" ? timedOut() : error;
  const [printed, text] = stdout.split(ANSWER);
  if (printed || stderr) process.stderr.write(printed + stderr);
  if (text === undefined) throw new Error("its process has ended with no result");
  const answer = JSON.parse(text) as Answer;
  for (const path of answer.dependencies) project.read(path);
  if (!answer.value) throw Object.assign(new Error(answer.error!.message), { stack: answer.error!.stack });
  return { code: new Tokens([token("literal", answer.value.text)]), kind: answer.value.kind };
}
