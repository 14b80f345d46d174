import { createConnection } from "node:net";
import type { ByteStreams } from "../../hw/stream-chardev.js";

/** A Node socket or duplex stream, as far as it is used. */
interface NodeDuplex extends AsyncIterable<Uint8Array | string> {
  write(bytes: Uint8Array): unknown;
  destroy(): unknown;
}

/** The path of a Unix socket, a TCP address, a Node socket or duplex stream, or a pair of Web streams. */
export type QmpTarget = string | { readonly host: string; readonly port: number } | NodeDuplex | ByteStreams;

/** Bytes in both directions. A failure in either one ends `chunks`. */
export interface Transport {
  readonly chunks: AsyncIterable<Uint8Array | string>;
  write(bytes: Uint8Array): void;
  close(): void;
}

export function openTransport(target: QmpTarget): Transport {
  if (typeof target === "string") return openTransport(createConnection({ path: target }));
  if (Symbol.asyncIterator in target)
    return { chunks: target, write: (bytes) => target.write(bytes), close: () => target.destroy() };
  return "port" in target
    ? openTransport(createConnection({ host: target.host, port: target.port }))
    : overWebStreams(target);
}

function overWebStreams({ readable, writable }: ByteStreams): Transport {
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  let failure: Error | undefined;
  const close = (): void => void Promise.allSettled([reader.cancel(), writer.close()]);
  async function* chunks(): AsyncGenerator<Uint8Array> {
    for (let next; !(next = await reader.read()).done;) yield next.value!;
    if (failure) throw failure;
  }
  function write(bytes: Uint8Array): void {
    writer.write(bytes).catch((error: Error) => {
      failure = error;
      close();
    });
  }
  return { chunks: chunks(), write, close };
}
