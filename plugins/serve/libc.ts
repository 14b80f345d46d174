// The system calls that Node lacks: descriptors that come over a socket, and shared memory. The numbers are Linux's.

import { createRequire } from "node:module";
import { join } from "node:path";
import { getSystemErrorName } from "node:util";
import { ServeError } from "./errors.js";

type Argument = number | bigint | Uint8Array | null;
type Call<Result = number> = ((...values: Argument[]) => Result) & {
  async(...values: [...Argument[], (error: unknown, result: Result) => void]): void;
};

interface Koffi {
  readonly version: string;
  load(path: null): { func(declaration: string): unknown };
  errno(): number;
  address(bytes: Uint8Array): bigint;
  view(pointer: bigint, length: number): ArrayBuffer;
}

const CALLS = {
  socket: "int socket(int, int, int)",
  bind: "int bind(int, void *, uint32_t)",
  connect: "int connect(int, void *, uint32_t)",
  listen: "int listen(int, int)",
  accept4: "int accept4(int, void *, void *, int)",
  getsockopt: "int getsockopt(int, int, int, void *, void *)",
  recvmsg: "intptr_t recvmsg(int, void *, int)",
  send: "intptr_t send(int, void *, size_t, int)",
  write: "intptr_t write(int, void *, size_t)",
  poll: "int poll(void *, size_t, int)",
  eventfd: "int eventfd(uint32_t, int)",
  fcntl: "int fcntl(int, int, int)",
  fchmod: "int fchmod(int, uint32_t)",
  close: "int close(int)",
} as const;

export type Libc = Readonly<Record<keyof typeof CALLS, Call>> &
  Pick<Koffi, "errno" | "address" | "view"> & {
    readonly mmap: Call<number | bigint>;
    /** A descriptor that is readable while Node's own loop has work, or -1. */
    readonly loop: number;
    /** The error of the call that has just failed. */
    failure(what: string): ServeError;
  };

export const NONBLOCK = 0x800;
export const CLOEXEC = 0x80000;

/** Finds koffi beside the device's file, or beside qderive. */
export function loadLibc(file: string): Libc {
  if (process.platform !== "linux" || !["x64", "arm64"].includes(process.arch))
    throw new ServeError("A device can be served on Linux alone, on x86-64 or arm64.");
  const koffi = [file, join(process.cwd(), "index.js"), import.meta.url].reduce<Koffi | undefined>((found, from) => {
    try {
      return found ?? (createRequire(from)("koffi") as Koffi);
    } catch (error) {
      if ((error as NodeJS.ErrnoException).code === "MODULE_NOT_FOUND") return undefined;
      throw new ServeError(`koffi cannot be loaded: ${(error as Error).message}`);
    }
  }, undefined);
  if (!koffi || Number.parseInt(koffi.version) < 3)
    throw new ServeError(
      "To serve a device needs koffi 3, which passes descriptors. Run: npm install --save-dev koffi",
    );
  const library = koffi.load(null);
  const calls = Object.entries(CALLS).map(([name, declaration]) => [name, library.func(declaration)]);
  let loop = -1;
  try {
    const main = (library.func("void *uv_default_loop()") as Call<bigint>)();
    loop = (library.func("int uv_backend_fd(void *)") as Call)(main);
  } catch {
    // Without it, the device's own I/O may wait a millisecond longer.
  }
  return {
    ...(Object.fromEntries(calls) as Record<keyof typeof CALLS, Call>),
    mmap: library.func("intptr_t mmap(uintptr_t, size_t, int, int, int, int64_t)") as Call<number | bigint>,
    loop,
    errno: () => koffi.errno(),
    address: (bytes) => koffi.address(bytes),
    view: (pointer, length) => koffi.view(pointer, length),
    failure: (what) => new ServeError(`${what} (${getSystemErrorName(-koffi.errno())}).`),
  };
}
