// Runs the engine, and a visitor's macro, away from the page.
import { NOTHING, type Reply, type Request } from "../messages.js";
import { expandProgram } from "./expand.js";
import { loadMacros, runModule, syntaxErrorIn, type RunModule } from "./macro.js";

function answer({ source, macro, mayRun }: Request): Reply {
  let hasCode = macro !== undefined;
  if (hasCode && !mayRun) return { ...NOTHING, hasCode };
  const problem = macro === undefined ? undefined : syntaxErrorIn(macro);
  if (problem) return { ...NOTHING, problems: [problem], hasCode };

  // The engine has no other way to run a `comptime` here.
  const runIfAllowed: RunModule = (text) => {
    hasCode = true;
    if (!mayRun) throw new Error("nobody has agreed to run it");
    return runModule(text);
  };
  try {
    return { ...expandProgram(source, macro === undefined ? [] : loadMacros(macro), runIfAllowed), hasCode };
  } catch (error) {
    return { failure: `macro.ts failed: ${error instanceof Error ? error.message : String(error)}`, hasCode };
  }
}

addEventListener("message", ({ data }: MessageEvent<Request>) => postMessage(answer(data)));
