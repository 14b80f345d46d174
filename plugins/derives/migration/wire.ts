import { type Constant, type DeriveInput, type ScalarName, type Tokens } from "../../macro/api.js";

/** How a type is laid out, as far as the source tells. It is what a schema file holds. */
export type Shape =
  | string
  | readonly ["array" | "set" | "record", Shape]
  | readonly ["map", Shape, Shape]
  | readonly ["tuple" | "union", readonly Shape[]]
  | readonly ["object", readonly (readonly [name: string, shape: Shape])[]]
  | { readonly length: number; readonly of: Shape }
  | { readonly values: Readonly<Record<string, Exclude<Constant, bigint>>>; readonly of: Shape }
  | { readonly state: string | null; readonly arguments?: readonly Shape[] }
  | { readonly parameter: number }
  | { readonly named: string };

/** How one type is saved. */
export interface Wire {
  /** The expression that makes its `WireType`. */
  readonly code: Tokens;
  readonly shape: Shape;
  /** What straight-line code can do with it in place of a call. */
  readonly inline?: ScalarName | "bool" | undefined;
  /** It is an object that is saved as one value, so a snapshot of it cannot be told from that value. */
  readonly transparent?: boolean;
  /** It is a primitive that can be cast to a scalar: these are all of its values, or the least and the greatest. */
  readonly numeric?: { readonly range: readonly [bigint, bigint] | undefined; readonly name: string } | undefined;
}

/** Thrown where a type cannot be saved. `reason` is a clause for a message. */
export class Unsaveable extends Error {
  constructor(
    readonly reason: string,
    readonly remedy?: string,
    readonly declaration?: DeriveInput,
    /** It may be an object of the host's, such as a socket. Nothing else is ever to be omitted. */
    readonly mayBeHosts = false,
  ) {
    super(reason);
  }
}
