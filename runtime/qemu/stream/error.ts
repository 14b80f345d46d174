/** A migration stream that is damaged, or that uses a feature which is not supported. */
export class StreamError extends Error {
  override readonly name = "StreamError";

  constructor(
    readonly reason: string,
    /** The place of the fault in the stream, in bytes. */
    readonly offset: number,
    options?: { readonly cause?: unknown },
  ) {
    super(`at offset ${offset}: ${reason}`, options);
  }
}
