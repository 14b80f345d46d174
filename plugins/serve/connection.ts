// Cuts what a client sends into messages, each with its descriptors, and sends the replies.

import { constants } from "node:os";
import { setImmediate } from "node:timers/promises";
import { READABLE, WRITABLE, type Listener } from "./listener.js";

const HEADER_SIZE = 16;
export const MAX_DATA: number = 1 << 20;
/** The largest message is a write to a region. */
const MAX_MESSAGE = HEADER_SIZE + 16 + MAX_DATA;
export const MAX_DESCRIPTORS = 8;
/** How long a client may take over one message, or to take a reply, in milliseconds. */
const PATIENCE = 5000;
/** How long a busy client may keep Node's loop from running, in milliseconds. */
const TURN = 4;

const [TYPE, REPLY, NO_REPLY, ERROR] = [0x0f, 0x01, 0x10, 0x20];
const [MSG_CTRUNC, MSG_NOSIGNAL, MSG_CMSG_CLOEXEC, SCM_RIGHTS] = [0x8, 0x4000, 0x4000_0000, 1];
/** Where `recvmsg`'s structures lie in one buffer, and the offsets of some of their members. */
const [IOVEC, CONTROL, CONTROL_SIZE] = [64, 80, 16 + 4 * MAX_DESCRIPTORS];
const [IOV, IOV_LENGTH, CONTROL_AT, CONTROL_LENGTH, FLAGS] = [16, 24, 32, 40, 48];

/** It is valid until the next one is asked for. Whoever keeps a descriptor takes it out of the list. */
export interface Request {
  readonly command: number;
  readonly body: Buffer;
  readonly descriptors: number[];
}

/** A client that has broken the protocol so that nothing more can be understood. */
export class BrokenProtocol extends Error {}

export class Connection {
  readonly #input = Buffer.allocUnsafeSlow(MAX_MESSAGE);
  readonly #inputAt: bigint;
  readonly #call = Buffer.from(new ArrayBuffer(CONTROL + CONTROL_SIZE));
  readonly #descriptors: number[] = [];
  #turnEnds = 0;

  constructor(
    readonly listener: Listener,
    readonly socket: number,
  ) {
    const at = listener.libc.address(this.#call);
    this.#inputAt = listener.libc.address(this.#input);
    this.#call.writeBigUInt64LE(at + BigInt(IOVEC), IOV);
    this.#call.writeUInt32LE(1, IOV_LENGTH);
    this.#call.writeBigUInt64LE(at + BigInt(CONTROL), CONTROL_AT);
  }

  /** Gives `undefined` once the client has gone, or the server is stopped. */
  async receive(): Promise<Request | undefined> {
    const { listener, socket } = this;
    this.#closeDescriptors();
    if (performance.now() > this.#turnEnds) this.#turnEnds = (await setImmediate(), performance.now() + TURN);
    let [size, deadline] = [HEADER_SIZE, Infinity];
    for (let got = 0; got < size;) {
      const count = listener.isStopped ? 0 : this.#read(got, size - got);
      if (count === 0) return undefined;
      if (count > 0 && (got += count) === HEADER_SIZE) size = this.#checkHeader();
      if (count > 0 || listener.linger(socket)) continue;
      if (got > 0 && deadline === Infinity) deadline = performance.now() + PATIENCE;
      if (!(await listener.wait(socket, READABLE, deadline - performance.now())) && !listener.isStopped)
        throw new BrokenProtocol(`a message has stopped after ${got} bytes`);
      this.#turnEnds = performance.now() + TURN;
    }
    const body = this.#input.subarray(HEADER_SIZE, size);
    return { command: this.#input.readUInt16LE(2), body, descriptors: this.#descriptors };
  }

  #checkHeader(): number {
    const size = this.#input.readUInt32LE(4);
    if (size < HEADER_SIZE || size > MAX_MESSAGE) throw new BrokenProtocol(`a message says that it has ${size} bytes`);
    if (this.#input.readUInt32LE(8) & TYPE) throw new BrokenProtocol("a message is no command");
    return size;
  }

  /** Gives 0 at the end, and -1 where nothing has come yet. */
  #read(offset: number, length: number): number {
    const { libc } = this.listener;
    const call = this.#call;
    call.writeBigUInt64LE(this.#inputAt + BigInt(offset), IOVEC);
    call.writeUInt32LE(length, IOVEC + 8);
    call.writeUInt32LE(CONTROL_SIZE, CONTROL_LENGTH);
    const count = libc.recvmsg(this.socket, call, MSG_CMSG_CLOEXEC);
    if (count < 0) return isPassing(libc.errno()) ? -1 : 0;
    if (call.readUInt32LE(CONTROL_LENGTH) > 0 && call.readInt32LE(CONTROL + 12) === SCM_RIGHTS)
      for (let at = 16; at < call.readUInt32LE(CONTROL); at += 4)
        this.#descriptors.push(call.readInt32LE(CONTROL + at));
    if (call.readInt32LE(FLAGS) & MSG_CTRUNC || this.#descriptors.length > MAX_DESCRIPTORS)
      throw new BrokenProtocol(`a message has more than ${MAX_DESCRIPTORS} descriptors`);
    return count;
  }

  /** Whether the last request is to be answered. */
  get wantsReply(): boolean {
    return (this.#input.readUInt32LE(8) & NO_REPLY) === 0;
  }

  /** Answers the last request, with a body or with an error number. */
  async reply(result: Uint8Array | number): Promise<void> {
    const { listener, socket } = this;
    const isError = typeof result === "number";
    let rest = Buffer.allocUnsafe(HEADER_SIZE + (isError ? 0 : result.length));
    rest.writeUInt32LE(this.#input.readUInt32LE(0), 0);
    rest.writeUInt32LE(rest.length, 4);
    rest.writeUInt32LE(isError ? REPLY | ERROR : REPLY, 8);
    rest.writeUInt32LE(isError ? result : 0, 12);
    if (!isError) rest.set(result, HEADER_SIZE);
    for (const deadline = performance.now() + PATIENCE; rest.length > 0 && !listener.isStopped;) {
      const count = listener.libc.send(socket, rest, rest.length, MSG_NOSIGNAL);
      if (count >= 0) rest = rest.subarray(count);
      // The next read finds that the client has gone.
      else if (!isPassing(listener.libc.errno())) return;
      else if (!(await listener.wait(socket, WRITABLE, deadline - performance.now())) && !listener.isStopped)
        throw new BrokenProtocol("it takes no replies");
    }
  }

  #closeDescriptors(): void {
    while (this.#descriptors.length > 0) this.listener.libc.close(this.#descriptors.pop()!);
  }

  close(): void {
    this.#closeDescriptors();
    this.listener.libc.close(this.socket);
  }
}

function isPassing(errno: number): boolean {
  return errno === constants.errno.EAGAIN || errno === constants.errno.EINTR;
}
