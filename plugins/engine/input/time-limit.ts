import { builtinModule } from "../../platform.js";

/** Thrown in place of what users' code would have given. */
export class TimedOut extends Error {}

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
  const seconds = Number(process.env["QDERIVE_TIMEOUT"]) > 0 ? Number(process.env["QDERIVE_TIMEOUT"]) : 10;
  try {
    return call(run, Math.min(Math.ceil(seconds * 1000), 2 ** 31)) as Result;
  } catch (error) {
    if ((error as { code?: string } | undefined)?.code !== "ERR_SCRIPT_EXECUTION_TIMEOUT") throw error;
    throw new TimedOut(`it ran for more than ${seconds} second${seconds === 1 ? "" : "s"}`);
  }
}
