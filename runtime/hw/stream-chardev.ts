import { registerType, type TypeInfo } from "../qom/object.js";
import { Chardev } from "./chardev.js";

/** A `ReadableStream` and a `WritableStream` of bytes, as far as they are used. A Web Serial port is such a pair. */
export interface ByteStreams {
  readonly readable: {
    getReader(): {
      read(): Promise<{ readonly done: boolean; readonly value?: Uint8Array | undefined }>;
      cancel(): Promise<void>;
    };
  };
  readonly writable: {
    getWriter(): {
      readonly desiredSize: number | null;
      readonly ready: Promise<unknown>;
      write(bytes: Uint8Array): Promise<void>;
      close(): Promise<void>;
    };
  };
}

/** A character device over a pair of Web streams. It reads a chunk only when the device has taken the one before. */
export class StreamChardev extends Chardev {
  static override readonly typeInfo: TypeInfo = registerType(StreamChardev, { name: "chardev-stream" });

  /** Settles when the input has ended and the device has taken all of it, with the error of a stream or a handler if one failed. */
  readonly closed: Promise<unknown>;
  readonly #reader: ReturnType<ByteStreams["readable"]["getReader"]>;
  readonly #writer: ReturnType<ByteStreams["writable"]["getWriter"]>;
  #wake: (() => void) | undefined;
  #failure: unknown;
  #stopped = false;
  #waitsForRoom = false;

  constructor({ readable, writable }: ByteStreams, id?: string) {
    super(id);
    this.#reader = readable.getReader();
    this.#writer = writable.getWriter();
    this.sendEvent("opened");
    this.closed = this.#pump();
  }

  override get writable(): boolean {
    return (this.#writer.desiredSize ?? 1) > 0 || this.#stopped;
  }

  /** Output that the stream has no room for is queued, never dropped. */
  override write(bytes: Uint8Array): void {
    if (this.#stopped) return;
    const stop = (error: unknown): void => this.#stop(error);
    this.#writer.write(new Uint8Array(bytes)).catch(stop);
    if (this.writable || this.#waitsForRoom) return;
    this.#waitsForRoom = true;
    this.#writer.ready
      .then(() => {
        this.#waitsForRoom = false;
        if (!this.#stopped) this.sendEvent("writable");
      })
      .catch(stop);
  }

  override flush(): void {
    super.flush();
    if (this.pending === 0) this.#wake?.();
  }

  protected override onFinalize(): void {
    this.#stop(undefined);
    this.#writer.close().catch(() => undefined);
  }

  async #pump(): Promise<unknown> {
    try {
      while (!this.#stopped) {
        const { done, value } = await this.#reader.read();
        if (done) break;
        this.send(value!);
        while (this.pending > 0 && !this.#stopped) await new Promise<void>((resolve) => (this.#wake = resolve));
      }
    } catch (error) {
      this.#stop(error);
    }
    this.sendEvent("closed");
    return this.#failure;
  }

  #stop(failure: unknown): void {
    if (this.#stopped) return;
    this.#stopped = true;
    this.#failure = failure;
    this.#reader.cancel().catch(() => undefined);
    this.#wake?.();
  }
}
