import { builtinModule } from "../../platform.js";

/** Thrown in place of what users' code would have given. */
export class TimedOut extends Error {}

/** In seconds. */
export function timeLimit(): number {
  return Number(process.env["QDERIVE_TIMEOUT"]) > 0 ? Math.min(Number(process.env["QDERIVE_TIMEOUT"]), 2e6) : 10;
}

export function timedOut(): TimedOut {
  return new TimedOut(`it ran for more than ${timeLimit()} second${timeLimit() === 1 ? "" : "s"}`);
}

let call: ((run: () => unknown, timeout: number) => unknown) | undefined;

/** Calls users' code, and stops it if it runs too long. In a browser, that is for whoever started the worker. */
export function withinTime<Result>(run: () => Result): Result {
  const vm = builtinModule?.("node:vm");
  if (!vm) return run();
  if (!call) {
    const [script, context] = [new vm.Script("run()"), vm.createContext({})];
    call = (each, timeout): unknown =>
      script.runInContext(Object.assign(context, { run: each }), { timeout, displayErrors: false });
  }
  try {
    return call(run, Math.ceil(timeLimit() * 1000)) as Result;
  } catch (error) {
    if ((error as { code?: string } | undefined)?.code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw timedOut();
  }
}
