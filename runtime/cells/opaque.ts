/** A value that belongs to foreign code, such as a WebAssembly handle. No derive looks into it, and it is never saved. */
export class Opaque<Value> {
  readonly #content: readonly [] | readonly [Value];

  /** With no value it is a placeholder, for a field that `fromRaw` fills. */
  constructor(...content: [] | [value: Value]) {
    this.#content = content;
  }

  get(): Value {
    if (this.#content.length === 0) throw new Error("This Opaque was made with no value.");
    return this.#content[0];
  }
}
