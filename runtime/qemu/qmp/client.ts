import { isObject, type Data } from "../../values/data.js";
import { fromPeer, toPeer, type Deserializer } from "../../serde/convert.js";
import { SerdeError } from "../../serde/error.js";
import { parseQObject } from "../../serde/parse.js";
import type { QDict, QObject } from "../../serde/qobject.js";
import { stringifyQObject } from "../../serde/stringify.js";
import { QmpConnectionError, QmpError } from "./errors.js";
import type { QmpCommand, QmpEvent, QmpGreeting, QmpMismatch, QmpTimestamp, QmpWaitOptions } from "./protocol.js";
import { Splitter } from "./splitter.js";
import { openTransport, type QmpTarget, type Transport } from "./transport.js";
import { Waits, type Wait } from "./waits.js";

/** What `QmpClient.connect` takes. The `timeout` is also the default for each command. */
export interface QmpConnectOptions extends QmpWaitOptions {
  /** Allows commands to run out of band. */
  readonly oob?: boolean;
  /** The other end is QEMU's guest agent, which sends no greeting. */
  readonly guestAgent?: boolean;
  /** Receives what a listener throws, and the error for an event that does not fit its type. Without it they are uncaught. */
  readonly onError?: (error: unknown) => void;
  /** Is told of each required member that a reply or an event lacks. That is passed on without the member. */
  readonly onMismatch?: (mismatch: QmpMismatch) => void;
  /** Makes such a reply or event an error. */
  readonly strict?: boolean;
}

/** What `execute` takes. */
export interface QmpExecuteOptions extends QmpWaitOptions {
  /** Runs it ahead of the commands that are waiting. The connection needs `oob` too. */
  readonly oob?: boolean;
}

/** The arguments of a command can be left out where it needs none. */
type Call<Arguments> = [Arguments] extends [void]
  ? [args?: undefined, options?: QmpExecuteOptions]
  : Partial<Arguments> extends Arguments
    ? [args?: Arguments, options?: QmpExecuteOptions]
    : [args: Arguments, options?: QmpExecuteOptions];

type Listener = (name: string, data: QDict, timestamp: QmpTimestamp) => void;

const DEFAULT_TIMEOUT = 30_000;
/** With more commands under way, QEMU stops reading, and would not see one that is out of band. */
const MAX_IN_BAND = 8;
/** No JSON has this byte. It makes an agent drop what an earlier client has left unfinished. */
const RESYNC = 0xff;

/** A connection to QEMU's monitor. Any number of commands can be under way at once. */
export class QmpClient {
  /** Resolves when the connection has ended, with the reason. */
  readonly closed: Promise<Error>;
  readonly #transport: Transport;
  readonly #options: QmpConnectOptions;
  readonly #waits = new Waits();
  /** By id, the oldest first. One that nobody waits for any more stays until its reply comes. */
  readonly #replies = new Map<unknown, Wait<Data>>();
  /** The ids of the commands in band that QEMU has, and what sends each of those that are held back. */
  readonly #inBand = new Set<unknown>();
  readonly #held = new Set<() => void>();
  /** While an agent's answer to `guest-sync` is awaited. All before it was meant for an earlier client. */
  #sync: { readonly answer: RegExp; readonly wait: Wait<void>; seen: string } | undefined;
  readonly #listeners = new Set<Listener>();
  #greeted: Wait<QmpGreeting> | undefined;
  #greeting: QmpGreeting | undefined;
  #lastId = 0;

  /** Waits for QEMU's greeting, and negotiates. The default `timeout` is 30 seconds. */
  static async connect(target: QmpTarget, options: QmpConnectOptions = {}): Promise<QmpClient> {
    const { signal, oob, timeout = DEFAULT_TIMEOUT } = options;
    signal?.throwIfAborted();
    const client = new QmpClient(openTransport(target), { ...options, timeout });
    try {
      if (options.guestAgent) return await client.#synchronize({ timeout, signal });
      client.#greeting = await client.#waits.add(
        "greeting",
        { timeout, signal },
        (wait: Wait<QmpGreeting>) => void (client.#greeted = wait),
      );
      await client.execute("qmp_capabilities", oob ? { enable: ["oob"] } : undefined, { signal });
      return client;
    } catch (error) {
      client.close();
      throw error;
    }
  }

  private constructor(transport: Transport, options: QmpConnectOptions) {
    this.#transport = transport;
    this.#options = options;
    this.closed = this.#receive();
  }

  async #synchronize(options: QmpWaitOptions): Promise<this> {
    const id = 1 + Math.floor(Math.random() * 2 ** 48);
    await this.#waits.add("reply to guest-sync", options, (wait: Wait<void>) => {
      this.#sync = { answer: new RegExp(`\\{\\s*"return"\\s*:\\s*${id}\\s*\\}`), wait, seen: "" };
      const request = stringifyQObject({ execute: "guest-sync", arguments: { id } });
      this.#transport.write(Buffer.concat([Buffer.of(RESYNC), Buffer.from(`${request}\n`)]));
    });
    return this;
  }

  /** What a chunk has after the answer to `guest-sync`. */
  #pastSync(chunk: Uint8Array): Uint8Array {
    const sync = this.#sync;
    if (!sync) return chunk;
    sync.seen = sync.seen.slice(-100) + Buffer.from(chunk).toString("latin1");
    const found = sync.answer.exec(sync.seen);
    if (!found) return new Uint8Array();
    this.#sync = undefined;
    sync.wait.resolve();
    return Buffer.from(sync.seen.slice(found.index + found[0].length), "latin1");
  }

  get greeting(): QmpGreeting {
    if (!this.#greeting) throw new TypeError("A guest agent sends no greeting. Ask it with guest-info.");
    return this.#greeting;
  }

  /** Runs a command of a generated module. Its arguments and its result are checked. QEMU's refusal is a `QmpError`. */
  execute<Arguments, Result>(
    command: QmpCommand<Arguments, Result>,
    ...call: NoInfer<Call<Arguments>>
  ): Promise<Result>;
  /** Runs a command by its name, unchecked. */
  execute(name: string, args?: QDict, options?: QmpExecuteOptions): Promise<QObject>;
  async execute(
    given: string | QmpCommand<unknown, unknown>,
    args?: unknown,
    options: QmpExecuteOptions = {},
  ): Promise<unknown> {
    const command: QmpCommand<unknown, unknown> = typeof given === "string" ? { name: given, allowOob: true } : given;
    const { name, returns } = command;
    const { oob, signal, timeout = this.#options.timeout } = options;
    if (oob && !command.allowOob) throw new TypeError(`${name} cannot run out of band.`);
    const id = ++this.#lastId;
    const values = command.arguments
      ? toPeer(command.arguments, args ?? {}, command.takesMore === true)
      : (args as QDict | undefined);
    const text = stringifyQObject({
      [oob ? "exec-oob" : "execute"]: name,
      ...(values !== undefined && { arguments: values }),
      id,
    });

    const reply = await this.#waits.add(`reply to ${name}`, { timeout, signal }, (wait: Wait<Data>) => {
      const send = (): void => {
        this.#held.delete(send);
        if (command.successResponse === false) wait.resolve({ return: {} });
        else this.#replies.set(id, wait);
        if (this.#replies.has(id) && this.#options.oob && !oob) this.#inBand.add(id);
        this.#transport.write(new TextEncoder().encode(`${text}\n`));
      };
      if (oob || this.#inBand.size < MAX_IN_BAND) send();
      else this.#held.add(send);
      return () => void this.#held.delete(send);
    });
    const { error, return: result } = reply;
    if (isObject(error)) throw new QmpError(name, String(error["class"]), String(error["desc"]));
    return typeof given === "string"
      ? result
      : returns && this.#read(returns, result, `the reply to ${name}`, { command: name });
  }

  /** Calls `listener` for each such event, until the function that this gives is called. */
  on<Payload = QDict>(
    event: QmpEvent<Payload> | string,
    listener: (data: Payload, timestamp: QmpTimestamp) => void,
  ): () => void {
    return this.onAny((name, data, timestamp) => {
      if (name === nameOf(event)) listener(this.#dataOf(event, data), timestamp);
    });
  }

  /** The same for every event, unchecked, those that no schema here knows included. */
  onAny(listener: (name: string, data: QDict, timestamp: QmpTimestamp) => void): () => void {
    const own: Listener = (...event) => listener(...event);
    this.#listeners.add(own);
    return () => void this.#listeners.delete(own);
  }

  /** The next such event that passes `filter`. Call it before the command that causes the event. It has no default time-out. */
  waitFor<Payload = QDict>(
    event: QmpEvent<Payload> | string,
    options: QmpWaitOptions & { readonly filter?: (data: Payload) => boolean } = {},
  ): Promise<Payload> {
    return this.#waits.add(`event ${nameOf(event)}`, options, ({ resolve, reject }: Wait<Payload>) =>
      this.onAny((name, raw) => {
        if (name !== nameOf(event)) return;
        try {
          const data = this.#dataOf(event, raw);
          if (options.filter?.(data) ?? true) resolve(data);
        } catch (error) {
          reject(error);
        }
      }),
    );
  }

  /** Ends the connection. What is still waiting fails with a `QmpConnectionError`. */
  close(): void {
    this.#waits.end(new QmpConnectionError("The QMP connection has been closed."));
    this.#transport.close();
  }

  async #receive(): Promise<Error> {
    const splitter = new Splitter();
    try {
      for await (const chunk of this.#transport.chunks) {
        for (const text of splitter.push(this.#pastSync(typeof chunk === "string" ? Buffer.from(chunk) : chunk)))
          this.#dispatch(parseQObject(text) as QDict);
      }
      this.#waits.end(new QmpConnectionError("QEMU has closed the QMP connection."));
    } catch (cause) {
      this.#waits.end(
        new QmpConnectionError(
          `The QMP connection has failed: ${cause instanceof Error ? cause.message : String(cause)}`,
          { cause },
        ),
      );
    }
    this.#transport.close();
    return this.#waits.failure!;
  }

  #dispatch(message: QDict): void {
    const { QMP: greeting, event, data = {}, timestamp } = message;
    if (isObject(greeting)) return this.#greeted?.resolve(greeting as unknown as QmpGreeting);
    if (typeof event === "string") {
      for (const listener of [...this.#listeners])
        this.#tell(() => listener(event, data as QDict, timestamp as unknown as QmpTimestamp));
    } else if ("return" in message || "error" in message) {
      // QEMU answers in order, and has no id to give back for a request that it could not parse.
      const id = "id" in message || "return" in message ? message["id"] : this.#replies.keys().next().value;
      this.#replies.get(id)?.resolve(message);
      this.#replies.delete(id);
      this.#inBand.delete(id);
      for (const send of this.#held) if (this.#inBand.size < MAX_IN_BAND) send();
    }
  }

  #dataOf<Payload>(event: QmpEvent<Payload> | string, data: QDict): Payload {
    if (typeof event === "string") return data as Payload;
    return (event.data && this.#read(event.data, data, `the event ${event.name}`, { event: event.name })) as Payload;
  }

  #read<Value>(type: Deserializer<Value>, input: unknown, subject: string, source: Omit<QmpMismatch, "path">): Value {
    const { value, missing } = fromPeer(type, input, subject);
    const { strict, onMismatch } = this.#options;
    if (strict && missing[0] !== undefined) throw new SerdeError(subject, missing[0], "a value", "nothing");
    for (const path of missing) this.#tell(() => onMismatch?.({ ...source, path }));
    return value;
  }

  /** A listener's failure is no reason to end the connection. */
  #tell(call: () => void): void {
    try {
      call();
    } catch (error) {
      queueMicrotask(() => {
        if (!this.#options.onError) throw error;
        this.#options.onError(error);
      });
    }
  }
}

function nameOf(event: QmpEvent<unknown> | string): string {
  return typeof event === "string" ? event : event.name;
}
