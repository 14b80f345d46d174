/** A recursive function as a generator: it yields each inner call, and is sent that call's result. */
export type Steps<Result> = Generator<Steps<unknown>, Result, unknown>;

/** Runs such a function with a stack of its own, so that its depth does not depend on the call stack's. */
export function runSteps<Result>(root: Steps<Result>): Result {
  const stack: Steps<unknown>[] = [root];
  let result: unknown;
  for (let top; (top = stack.at(-1));) {
    const step = top.next(result);
    result = step.done ? step.value : undefined;
    if (step.done) stack.pop();
    else stack.push(step.value);
  }
  return result as Result;
}
