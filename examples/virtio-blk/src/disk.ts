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
    throw new DeviceError(`${path} is no file of whole sectors`, {
      hint: `Its size has to be a multiple of ${SECTOR}.`,
    });
  }

  /** Throws where the system fails, or the file has become shorter. */
  transfer(buffers: Uint8Array[], position: number, isWrite: boolean): void {
    for (let [first, at] = [0, position]; first < buffers.length;) {
      let count = (isWrite ? writevSync : readvSync)(this.#descriptor, buffers.slice(first), at);
      if (count === 0) throw new Error("the file has ended");
      at += count;
      while (first < buffers.length && count >= buffers[first]!.length) count -= buffers[first++]!.length;
      if (count > 0) buffers[first] = buffers[first]!.subarray(count);
    }
  }

  flush(): void {
    fdatasyncSync(this.#descriptor);
  }

  close(): void {
    closeSync(this.#descriptor);
  }
}
