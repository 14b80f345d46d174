import type { QmpWaitOptions } from "./protocol.js";

/** The two ends of a wait. Calls after the first do nothing. */
export interface Wait<Value> {
  readonly resolve: (value: Value) => void;
  readonly reject: (reason: unknown) => void;
}

/** The longest delay that a timer takes. It would treat a longer one as 1 ms. */
const LONGEST = 2 ** 31 - 1;

/** The waits of one connection. Each ends by its result, its time-out, its signal, or the end of the connection. */
export class Waits {
  readonly #rejections = new Set<(reason: unknown) => void>();
  #failure: Error | undefined;

  /** Why the connection has ended, once it has. */
  get failure(): Error | undefined {
    return this.#failure;
  }

  /** `start` sets the wait going, and may give a function that undoes that. `what` names it in a time-out. */
  add<Value>(
    what: string,
    { timeout = Infinity, signal }: QmpWaitOptions,
    start: (wait: Wait<Value>) => (() => void) | void,
  ): Promise<Value> {
    return new Promise<Value>((resolve, reject: (reason: unknown) => void) => {
      signal?.throwIfAborted();
      if (this.#failure) throw this.#failure;
      const cleanUps: (() => void)[] = [];
      const ending =
        <Outcome>(settle: (outcome: Outcome) => void) =>
        (outcome: Outcome): void => {
          for (const cleanUp of cleanUps.splice(0)) cleanUp();
          settle(outcome);
        };
      const fail = ending(reject);
      const abort = (): void => fail(signal!.reason);
      const expire = (): void => fail(new DOMException(`QEMU sent no ${what} within ${timeout} ms.`, "TimeoutError"));
      const timer = timeout <= LONGEST ? setTimeout(expire, timeout) : undefined;
      signal?.addEventListener("abort", abort);
      this.#rejections.add(fail);
      cleanUps.push(() => {
        clearTimeout(timer);
        signal?.removeEventListener("abort", abort);
        this.#rejections.delete(fail);
      });
      try {
        const undo = start({ resolve: ending(resolve), reject: fail });
        if (undo) cleanUps.push(undo);
      } catch (error) {
        fail(error);
      }
    });
  }

  /** Fails every wait, and each later one. */
  end(failure: Error): void {
    this.#failure ??= failure;
    for (const reject of this.#rejections) reject(this.#failure);
  }
}
