import { closeSync, fdatasyncSync, fstatSync, openSync, readvSync, writevSync } from "node:fs";
import { DeviceError } from "qderive/hw";

export const SECTOR = 512;

/** A file of whole sectors. Each call is over when it returns, so no request is ever half done in a save. */
export class Disk {
  readonly size: number;
  readonly #descriptor: number;

  constructor(path: string, isReadOnly: boolean) {
    try {
      this.#descriptor = openSync(path, isReadOnly ? "r" : "r+");
    } catch (cause) {
      throw new DeviceError("The disk cannot be opened", { cause });
    }
    const stats = fstatSync(this.#descriptor);
    this.size = stats.size;
    if (stats.isFile() && this.size % SECTOR === 0) return;
    this.close();
    throw new DeviceError(`${path} is no file of whole sectors`, { hint: `Its size has to be a multiple of ${SECTOR}.` });
  }

  /** Throws where the system fails, or the file has become shorter. */
  transfer(buffers: readonly Uint8Array[], position: number, isWrite: boolean): void {
    for (let [rest, at] = [buffers, position]; rest.length > 0; ) {
      let count = (isWrite ? writevSync : readvSync)(this.#descriptor, rest as Uint8Array[], at);
      if (count === 0) throw new Error("the file has ended");
      at += count;
      rest = rest.flatMap((each) => ((count -= each.length) >= 0 ? [] : each.subarray(Math.max(0, each.length + count))));
    }
  }

  flush(): void {
    fdatasyncSync(this.#descriptor);
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
