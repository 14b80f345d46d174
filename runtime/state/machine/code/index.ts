// What save files do with functions and with the host's objects. It comes with the description of a class whose fields can hold such
// things, so a bundle has it only if some class does.

import { Closures } from "./closures.js";
import { HostRemover } from "./hosts.js";
import { HostKeeper } from "./keep-hosts.js";

/** @internal */
export interface Code {
  readonly Closures: typeof Closures;
  readonly HostRemover: typeof HostRemover;
  readonly HostKeeper: typeof HostKeeper;
}

export const functionSupport: object = { Closures, HostRemover, HostKeeper } satisfies Code;
