const MAX_MESSAGE = 64 << 20;
const [OPEN, CLOSE, QUOTE, BACKSLASH, SPACE] = [0x7b, 0x7d, 0x22, 0x5c, 0x20];
/** A guest agent puts this before its reply to `guest-sync-delimited`. */
const SENTINEL = 0xff;

/** Cuts bytes into JSON objects, wherever the chunks and the lines end. */
export class Splitter {
  #pieces: Uint8Array[] = [];
  #length = 0;
  #depth = 0;
  #state: "plain" | "string" | "escape" = "plain";

  /** The text of each object that this chunk completes. */
  *push(chunk: Uint8Array): Generator<string, void, undefined> {
    let start = 0;
    for (let at = 0; at < chunk.length; at++) {
      const byte = chunk[at]!;
      if (this.#state !== "plain") {
        this.#state =
          this.#state === "escape" ? "string" : byte === BACKSLASH ? "escape" : byte === QUOTE ? "plain" : "string";
      } else if (byte === OPEN) {
        if (this.#depth++ === 0) start = at;
      } else if (this.#depth === 0) {
        if (byte > SPACE && byte !== SENTINEL)
          throw new Error(
            `it sent ${JSON.stringify(Buffer.from(chunk.subarray(at, at + 20)).toString())}, where a JSON object should start`,
          );
      } else if (byte === QUOTE) {
        this.#state = "string";
      } else if (byte === CLOSE && --this.#depth === 0) {
        this.#keep(chunk.subarray(start, at + 1));
        this.#length = 0;
        yield Buffer.concat(this.#pieces.splice(0)).toString();
      }
    }
    if (this.#depth > 0) this.#keep(new Uint8Array(chunk.subarray(start)));
  }

  #keep(piece: Uint8Array): void {
    this.#length += piece.length;
    if (this.#length > MAX_MESSAGE) throw new Error("it sent a message of more than 64 MiB");
    this.#pieces.push(piece);
  }
}
