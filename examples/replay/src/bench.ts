import type { SysBusDevice } from "qderive/hw";
import type { Step } from "./trace.js";

/** One device, with what a trace needs around it. */
export interface Bench {
  readonly device: SysBusDevice;
  /** Performs an operation that only this kind of device has, or gives `false`. */
  perform(step: Step): boolean;
  /** Takes over what no save holds, once the device has loaded the state that `previous` had. */
  resume?(previous: Bench): void;
  /** What the device has done since the last call, under the keys of a trace. `undefined` is nothing. */
  observe(): Readonly<Record<string, unknown>>;
}

/** Makes a new, realized device. `previous` is the bench that it takes over from. */
export type BenchMaker = (properties: Readonly<Record<string, unknown>>, previous: Bench | undefined) => Bench;
