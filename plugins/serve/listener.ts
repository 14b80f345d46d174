// A Unix socket that takes one client at a time, and the waiting for it.

import { lstatSync, rmSync } from "node:fs";
import { constants } from "node:os";
import { resolve } from "node:path";
import { ServeError } from "./errors.js";
import { CLOEXEC, NONBLOCK, type Libc } from "./libc.js";

const [AF_UNIX, SOCK_STREAM, SOL_SOCKET, SO_PEERCRED] = [1, 1, 1, 17];
const MAX_PATH = 107;
export const [READABLE, WRITABLE] = [1, 4];

/** How long the thread itself waits for a client that has just spoken, in milliseconds. To wake from another thread takes longer than most requests. */
const LINGER = 1;

export class Listener {
  readonly #path: string;
  readonly #inode: number;
  readonly #socket: number;
  /** Ends a wait. Node cannot exit while one of its threads is in a call. */
  readonly #wake: number;
  /** Three of `struct pollfd`. */
  readonly #polls = new Int32Array(new ArrayBuffer(128), 0, 6);
  readonly #pollBytes = new Uint8Array(this.#polls.buffer);
  #isStopped = false;

  constructor(
    readonly libc: Libc,
    path: string,
  ) {
    const name = Buffer.from(path);
    if (name.length === 0 || name.length > MAX_PATH || name.includes(0))
      throw new ServeError(`${path}: a socket's path has 1 to ${MAX_PATH} bytes.`);
    const address = Buffer.concat([Buffer.of(AF_UNIX, 0), name, Buffer.of(0)]);
    this.#path = resolve(path);
    this.#removeStale(path, address);
    this.#socket = libc.socket(AF_UNIX, SOCK_STREAM | NONBLOCK | CLOEXEC, 0);
    // The file is made with this mode, so there is no moment in which another user could connect.
    const isListening =
      libc.fchmod(this.#socket, 0o600) === 0 &&
      libc.bind(this.#socket, address, address.length) === 0 &&
      libc.listen(this.#socket, 4) === 0;
    if (!isListening) {
      const failure = libc.failure(`${path}: no socket can be made there`);
      libc.close(this.#socket);
      throw failure;
    }
    this.#inode = lstatSync(path).ino;
    this.#wake = libc.eventfd(0, NONBLOCK | CLOEXEC);
    process.on("exit", this.stop);
  }

  /** Removes the socket of a server that has died, and nothing else. */
  #removeStale(path: string, address: Buffer): void {
    const { libc } = this;
    const stats = lstatSync(path, { throwIfNoEntry: false });
    if (!stats) return;
    if (!stats.isSocket()) throw new ServeError(`${path} exists, and is no socket.`);
    const probe = libc.socket(AF_UNIX, SOCK_STREAM | NONBLOCK | CLOEXEC, 0);
    const isDead = libc.connect(probe, address, address.length) < 0 && libc.errno() === constants.errno.ECONNREFUSED;
    libc.close(probe);
    if (!isDead) throw new ServeError(`${path} is in use by another server.`);
    rmSync(path);
  }

  get isStopped(): boolean {
    return this.#isStopped;
  }

  /** Makes each wait end, and takes the socket's name away. */
  readonly stop = (): void => {
    if (this.#isStopped) return;
    this.#isStopped = true;
    this.libc.write(this.#wake, Uint8Array.of(1, 0, 0, 0, 0, 0, 0, 0), 8);
    if (lstatSync(this.#path, { throwIfNoEntry: false })?.ino === this.#inode) rmSync(this.#path);
  };

  /** Call it once nothing waits any more. */
  close(): void {
    this.stop();
    process.off("exit", this.stop);
    for (const each of [this.#socket, this.#wake]) this.libc.close(each);
  }

  /** The next client of the socket's owner, or `undefined` once it has been stopped. */
  async accept(): Promise<number | undefined> {
    const { libc } = this;
    while (!this.#isStopped) {
      const client = libc.accept4(this.#socket, null, null, NONBLOCK | CLOEXEC);
      if (client >= 0 && this.#isOwners(client)) return client;
      const { EAGAIN, EINTR, ECONNABORTED } = constants.errno;
      if (client >= 0) libc.close(client);
      else if (![EAGAIN, EINTR, ECONNABORTED].includes(libc.errno())) throw libc.failure("No client can be accepted");
      else await this.#poll(-1, 0, -1);
    }
    return undefined;
  }

  #isOwners(client: number): boolean {
    const [peer, size] = [Buffer.alloc(12), Buffer.of(12, 0, 0, 0)];
    const isKnown = this.libc.getsockopt(client, SOL_SOCKET, SO_PEERCRED, peer, size) === 0;
    return isKnown && [0, process.geteuid!()].includes(peer.readUInt32LE(4));
  }

  /** Waits a moment in this thread, unless Node has other work. Gives whether the client has become readable. */
  linger(client: number): boolean {
    const polls = this.#polls;
    polls[0] = client;
    polls[2] = this.libc.loop;
    polls[1] = polls[3] = READABLE;
    return this.libc.poll(this.#pollBytes, 2, LINGER) > 0 && polls[1] >>> 16 !== 0;
  }

  /** Waits until a client is ready, and meanwhile turns others away. Gives false after `timeout` milliseconds, or once stopped. */
  async wait(client: number, events: number, timeout: number): Promise<boolean> {
    const deadline = performance.now() + timeout;
    while (!this.#isStopped && performance.now() < deadline) {
      await this.#poll(
        client,
        events,
        timeout === Infinity ? -1 : Math.ceil(Math.max(0, deadline - performance.now())),
      );
      if (this.#polls[1]! >>> 16 !== 0) return !this.#isStopped;
      const other = this.libc.accept4(this.#socket, null, null, CLOEXEC);
      if (other >= 0) this.libc.close(other);
    }
    return false;
  }

  #poll(client: number, events: number, timeout: number): Promise<unknown> {
    this.#polls.set([client, events, this.#socket, READABLE, this.#wake, READABLE]);
    return new Promise((done) => this.libc.poll.async(this.#pollBytes, 3, timeout, done));
  }
}
