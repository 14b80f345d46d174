import type { Deserializer, Serializer } from "../../serde/convert.js";

/** A command of a schema, as `qderive qapi` writes it. */
export interface QmpCommand<Arguments, Result> {
  readonly name: string;
  readonly arguments?: Serializer<Arguments>;
  readonly returns?: Deserializer<Result>;
  /** It takes more arguments than its schema lists. */
  readonly takesMore?: boolean;
  /** It may be run out of band. */
  readonly allowOob?: boolean;
  /** `false` where the other end sends nothing on success. */
  readonly successResponse?: boolean;
}

/** An event of a schema, as `qderive qapi` writes it. */
export interface QmpEvent<Data> {
  readonly name: string;
  readonly data?: Deserializer<Data>;
}

/** A required member that a reply or an event lacks. One of `command` and `event` has the name. */
export interface QmpMismatch {
  readonly command?: string;
  readonly event?: string;
  /** The way to the member, such as `[0].props`. */
  readonly path: string;
}

/** When an event happened, by the host's clock. */
export interface QmpTimestamp {
  readonly seconds: number;
  readonly microseconds: number;
}

/** What QEMU says of itself when a connection starts. */
export interface QmpGreeting {
  readonly version: {
    readonly qemu: { readonly major: number; readonly minor: number; readonly micro: number };
    readonly package: string;
  };
  readonly capabilities: readonly string[];
}

/** How long to wait. Giving up does not stop a command that QEMU has received. */
export interface QmpWaitOptions {
  /** In milliseconds. After it, the wait fails with an error whose `name` is `TimeoutError`. */
  readonly timeout?: number | undefined;
  /** Makes the wait fail with the signal's reason. */
  readonly signal?: AbortSignal | undefined;
}
