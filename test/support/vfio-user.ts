// A client of vfio-user that can also misbehave, and a server for it to talk to.
import { once } from "node:events";
import { closeSync, openSync, readSync, truncateSync, writeFileSync, writeSync } from "node:fs";
import { createConnection } from "node:net";
import koffi from "koffi";
import { expect, onTestFinished } from "vitest";
import { cli } from "./project.js";

export const WAIT = { timeout: 60_000, interval: 20 };
export const CONFIG = 7;

const libc = koffi.load(null);
const sendmsg = libc.func("intptr_t sendmsg(int, void *, int)");
const eventfd = libc.func("int eventfd(uint32_t, int)");

/** Little-endian words: 32 bits for a number, and 64 for a bigint. */
export const words = (...values) =>
  Buffer.concat(
    values.map((value) => Buffer.from((typeof value === "bigint" ? BigUint64Array : Uint32Array).of(value).buffer)),
  );

/** Runs `qderive serve` in a project until the test ends. */
export async function served(project, ...args) {
  const server = project.start([cli, "serve", ...args, "--socket", "socket"]);
  onTestFinished(() => (server.child.kill(), server.done));
  await expect.poll(() => server.seen.stderr, WAIT).toContain("Serving");
  return server;
}

export class Client {
  #input = Buffer.alloc(0);
  #wake = () => {};
  isClosed = false;

  static async of(project, { greets = true } = {}) {
    const client = new Client(project);
    await once(client.socket, "connect");
    if (greets) await client.ask(1, Buffer.concat([words(0), Buffer.from('{"capabilities":{"max_msg_fds":1}}\0')]));
    return client;
  }

  constructor(project) {
    this.project = project;
    this.socket = createConnection(project.path("socket")).on("error", () => {});
    this.socket.on("data", (data) => ((this.#input = Buffer.concat([this.#input, data])), this.#wake()));
    this.closed = new Promise((done) => this.socket.on("close", () => ((this.isClosed = true), this.#wake(), done())));
    onTestFinished(() => void this.socket.destroy());
  }

  close() {
    this.socket.destroy();
    return this.closed;
  }

  /** Gives the reply's body, its error number, or "closed". */
  async ask(command, body = Buffer.of(), descriptors = []) {
    const message = Buffer.concat([words(command << 16, 16 + body.length, 0, 0), body]);
    if (descriptors.length === 0) this.socket.write(message);
    else {
      const control = Buffer.concat([words(BigInt(16 + 4 * descriptors.length), 1, 1, ...descriptors)], 256);
      const vector = words(koffi.address(message), BigInt(message.length));
      const length = BigInt(16 + 4 * descriptors.length);
      sendmsg(this.socket._handle.fd, words(0n, 0n, koffi.address(vector), 1n, koffi.address(control), length, 0n), 0);
    }
    while (this.#input.length < 16 || this.#input.length < this.#input.readUInt32LE(4)) {
      if (this.isClosed) return "closed";
      await new Promise((wake) => (this.#wake = wake));
    }
    const reply = this.#input.subarray(0, this.#input.readUInt32LE(4));
    this.#input = this.#input.subarray(reply.length);
    return reply.readUInt32LE(8) & 0x20 ? reply.readUInt32LE(12) : reply.subarray(16);
  }

  async read(region, offset, size = 4) {
    const reply = await this.ask(9, words(BigInt(offset), region, size));
    return Buffer.isBuffer(reply) ? reply.readUIntLE(16, size) : { error: reply };
  }

  write(region, offset, value, size = 4) {
    return this.ask(10, Buffer.concat([words(BigInt(offset), region, size), words(value).subarray(0, size)]));
  }

  /** A file that can be mapped as the guest's memory. */
  memory(size) {
    writeFileSync(this.project.path("ram"), "");
    truncateSync(this.project.path("ram"), size);
    const descriptor = openSync(this.project.path("ram"), "r+");
    onTestFinished(() => closeSync(descriptor));
    return {
      map: (address, length, offset = address, flags = 3) =>
        this.ask(2, words(32, flags, BigInt(offset), BigInt(address), BigInt(length)), [descriptor]),
      unmap: (address, length) => this.ask(3, words(24, 0, BigInt(address), BigInt(length))),
      put: (at, ...bytes) => writeSync(descriptor, Buffer.from(bytes), 0, bytes.length, at),
      get(at, length) {
        const bytes = Buffer.alloc(length);
        readSync(descriptor, bytes, 0, length, at);
        return [...bytes];
      },
      descriptor,
    };
  }

  /** Gives a function that says how often the first vector of a kind has been signalled since it was last asked. */
  async listen(kind) {
    const descriptor = eventfd(0, 0x800);
    onTestFinished(() => closeSync(descriptor));
    await this.ask(8, words(20, 0x24, kind, 0, 1), [descriptor]);
    return () => {
      const count = Buffer.alloc(8);
      try {
        readSync(descriptor, count);
      } catch (error) {
        if (error.code !== "EAGAIN") throw error;
      }
      return count[0];
    };
  }
}
