// Runs the engine, and a visitor's macro, away from the page.
import type { Program, Reply } from "../messages.js";
import { expandProgram } from "./expand.js";
import { loadMacros } from "./macro.js";

function answer({ source, macro }: Program): Reply {
  try {
    return expandProgram(source, macro === undefined ? [] : loadMacros(macro));
  } catch (error) {
    return { failure: `macro.ts failed: ${error instanceof Error ? error.message : String(error)}` };
  }
}

addEventListener("message", ({ data }: MessageEvent<Program>) => postMessage(answer(data)));
