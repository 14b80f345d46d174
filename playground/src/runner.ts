import script from "script:./worker/main.ts";
import type { Request, Reply } from "./messages.js";

/** A run that takes longer shows that it is busy, and can be stopped. */
const PATIENCE = 400;

const url = URL.createObjectURL(new Blob([script], { type: "text/javascript" }));

/** Expands programs in a worker, one at a time. Of those that come while it is busy, the last counts. */
export class Runner {
  #worker: Worker | undefined;
  #running: Request | undefined;
  #next: Request | undefined;
  #timer: ReturnType<typeof setTimeout> | undefined;
  #isSlow = false;

  constructor(
    private readonly onReply: (reply: Reply, request: Request) => void,
    private readonly onSlow: (isSlow: boolean) => void,
  ) {}

  run(request: Request): void {
    // What is slow may never end, and nobody wants its answer now.
    if (this.#isSlow) this.stop();
    if (this.#running) return void (this.#next = request);
    this.#running = request;
    this.#timer = setTimeout(() => this.#turnSlow(), PATIENCE);
    (this.#worker ??= this.#start()).postMessage(request);
  }

  /** Ends the worker, with whatever a macro has left running in it. */
  stop(): void {
    this.#worker?.terminate();
    this.#worker = this.#next = undefined;
    this.#finish();
  }

  #turnSlow(): void {
    this.onSlow((this.#isSlow = true));
    if (this.#next) this.run(this.#next);
  }

  #finish(): void {
    clearTimeout(this.#timer);
    this.#running = undefined;
    this.onSlow((this.#isSlow = false));
  }

  #start(): Worker {
    const worker = new Worker(url);
    const receive = (reply: Reply): void => void (worker === this.#worker && this.#receive(reply));
    worker.addEventListener("message", ({ data }: MessageEvent<Reply>) => receive(data));
    worker.addEventListener("error", ({ message }) =>
      receive({ failure: message || "The engine could not be started.", hasCode: false }),
    );
    return worker;
  }

  #receive(reply: Reply): void {
    const [request, next] = [this.#running, this.#next];
    this.#next = undefined;
    this.#finish();
    if (reply.hasCode && request?.mayRun) {
      // What that code has changed must not reach the next run.
      this.stop();
      this.#worker = this.#start();
    }
    if (next) this.run(next);
    else if (request) this.onReply(reply, request);
  }
}
