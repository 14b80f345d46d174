import { withBql } from "../cells/bql.js";
import type { PropertyType } from "../qdev/property.js";
import { QomObject, registerType, type TypeInfo } from "../qom/object.js";
import { objectContainer } from "../qom/tree.js";

/** Something on a character line that is not data. `writable` says that there is room for output again. */
export type CharEvent = "break" | "opened" | "closed" | "writable";

/** How a device takes input. Each is called under the big lock. */
export interface CharHandlers {
  /** How many bytes it can take now. */
  canReceive(): number;
  /** Takes at most that many. */
  receive(bytes: Uint8Array): void;
  event?(event: CharEvent): void;
}

const backends = /* @__PURE__ */ new WeakMap<Chardev, CharBackend>();
const handlers = /* @__PURE__ */ new WeakMap<CharBackend, CharHandlers>();

/** The host's end of a character line, such as a terminal or a socket. A subclass says where the device's output goes. */
export abstract class Chardev extends QomObject {
  static override readonly typeInfo: TypeInfo = registerType(Chardev, { name: "chardev", abstract: true });

  readonly #waiting: Uint8Array[] = [];
  #flushing = false;
  #opened = false;

  /** With an `id`, it stands at `/chardevs/ID`, and `chardev=ID` finds it. */
  constructor(id?: string) {
    super();
    if (id !== undefined) objectContainer("/chardevs").addChild(id, this);
  }

  /** How many bytes of input the device has not taken yet. */
  get pending(): number {
    return this.#waiting.reduce((sum, { length }) => sum + length, 0);
  }

  /** Whether the last of its `opened` and `closed` events was `opened`. */
  get opened(): boolean {
    return this.#opened;
  }

  /** Whether it has room for more output. While it has none, a device should hold back until the `writable` event. */
  get writable(): boolean {
    return true;
  }

  /** Sends input to the device. What it has no room for waits until it has. A string is sent as UTF-8. */
  send(data: Uint8Array | string): void {
    if (data.length > 0)
      this.#waiting.push(typeof data === "string" ? new TextEncoder().encode(data) : new Uint8Array(data));
    this.flush();
  }

  /** Sends an event to the device, at once. */
  sendEvent(event: CharEvent): void {
    if (event === "opened" || event === "closed") this.#opened = event === "opened";
    withBql(() => this.#handlers()?.event?.(event));
  }

  /** Offers the waiting input to the device again. */
  flush(): void {
    // A device may ask for more from inside `receive`.
    if (this.#flushing) return;
    this.#flushing = true;
    try {
      for (let next; (next = this.#waiting[0]);) {
        const device = this.#handlers();
        const room = withBql(() => device?.canReceive() ?? 0);
        if (room <= 0) break;
        if (room < next.length) this.#waiting[0] = next.subarray(room);
        else this.#waiting.shift();
        const bytes = next.subarray(0, room);
        withBql(() => device!.receive(bytes));
      }
    } finally {
      this.#flushing = false;
    }
  }

  /** Takes the device's output. The bytes are only lent. */
  abstract write(bytes: Uint8Array): void;

  /** Takes a break that the device starts or ends. */
  setBreak(_enabled: boolean): void {}

  #handlers(): CharHandlers | undefined {
    const backend = backends.get(this);
    return backend && handlers.get(backend);
  }
}

/** A character device that keeps the device's output in memory. */
export class BufferChardev extends Chardev {
  static override readonly typeInfo: TypeInfo = registerType(BufferChardev, { name: "chardev-buffer" });

  #output: number[] = [];

  override write(bytes: Uint8Array): void {
    for (const byte of bytes) this.#output.push(byte);
  }

  /** All output since the last call. */
  takeOutput(): Uint8Array {
    return Uint8Array.from(this.#output.splice(0));
  }
}

/** The device's end of a character line. As a `@property`, it takes a `Chardev` or its id. With none, output is dropped. */
export class CharBackend {
  #chardev: Chardev | undefined;

  /** The other end. */
  get chardev(): Chardev | undefined {
    return this.#chardev;
  }

  /** Whether the other end has room for more output. */
  get writable(): boolean {
    return this.#chardev?.writable ?? true;
  }

  /** Connects to a character device that no other device has, or to none. */
  attach(chardev: Chardev | undefined): void {
    if (chardev && (backends.get(chardev) ?? this) !== this) throw new Error("that chardev is already in use");
    if (this.#chardev) backends.delete(this.#chardev);
    if (chardev) backends.set(chardev, this);
    this.#chardev = chardev;
  }

  /** Starts to take input, or stops. If the line is open already, the handlers are told so. */
  setHandlers(next: CharHandlers | undefined): void {
    if (next) handlers.set(this, next);
    else handlers.delete(this);
    if (this.#chardev?.opened) this.#chardev.sendEvent("opened");
    this.acceptInput();
  }

  /** Says that the device has room for more input. */
  acceptInput(): void {
    this.#chardev?.flush();
  }

  write(bytes: Uint8Array): void {
    this.#chardev?.write(bytes);
  }

  /** Starts or ends a break on the line. */
  setBreak(enabled: boolean): void {
    this.#chardev?.setBreak(enabled);
  }
}

/** The property type of a `CharBackend` field. */
export const chardevProperty: PropertyType<CharBackend> = {
  name: "str",
  check(value, backend = new CharBackend()) {
    const isNone = value === undefined || value === null || value === "";
    const chardev = typeof value === "string" ? objectContainer("/chardevs").children.get(value) : value;
    if (!isNone && !(chardev instanceof Chardev)) {
      throw new TypeError(
        typeof value === "string"
          ? `expects the id of a chardev, and none has '${value}'`
          : "expects a Chardev or its id",
      );
    }
    backend.attach(isNone ? undefined : (chardev as Chardev));
    return backend;
  },
  parse: (text) => text,
  get: (backend: CharBackend | undefined) => backend?.chardev,
  release: (backend: CharBackend | undefined) => backend?.attach(undefined),
};
