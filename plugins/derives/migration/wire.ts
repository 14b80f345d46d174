import {
  quote,
  type ClassShape,
  type Constant,
  type Context,
  type DeriveInput,
  type Quotable,
  type ScalarName,
  type Tokens,
  type TypeShape,
} from "../../macro/api.js";
import { helper, optionsArgument, type Entries } from "../code.js";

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

/** What a field says about how the values inside it are saved. */
export interface Usage {
  /** Its fixed length, or the code for one that is known at run time. It holds for the outermost array alone. */
  readonly length?: number | Tokens | undefined;
  /** How QEMU writes the outermost array: as a `QTAILQ`, and with null pointers. */
  readonly list?: boolean | undefined;
  readonly pointers?: boolean | undefined;
  /** The field is `readonly`, so a buffer in it is never replaced. */
  readonly pinned?: boolean;
  /** The class puts other buffers into it, so not even a `readonly` property pins one. */
  readonly isSwapped?: boolean;
  /** The bytes of each buffer in it never change. */
  readonly rom?: boolean | undefined;
  /** The live state may lack a value here, or hold another. */
  readonly replaceable?: boolean;
  readonly factory?: Quotable;
  /** The type of the index or the key that leads here, for the factory. */
  readonly key?: Tokens;
  /** Classes are copied as plain data. */
  readonly clone?: boolean;
  /** Why no class that is loaded in place can stand here. */
  readonly noState?: string;
  /** No annotation gives the type, so a part of it that is not known is no mistake of the author's. */
  readonly isInferred?: boolean;
  /** Replaces the wire of each primitive. */
  readonly leaf?: (wire: Wire, type: TypeShape) => Wire;
}

/** Writes how each type is saved. */
export interface Printer {
  readonly input: DeriveInput;
  readonly cx: Context;
  /** Whether any class was given the factory. */
  usedFactory: boolean;
  /** Throws `Unsaveable` where there is no way. */
  print(type: TypeShape, usage: Usage, tagged?: boolean): Wire;
  /** The last field of a node, where it holds the next node or nothing. `name` is that under which the nodes' class is saved. */
  link(type: TypeShape, usage: Usage, name?: string): Wire | undefined;
  /** An argument has to be a type that can be saved only where the class saves a value of it. */
  typeArgumentsOf(type: ClassShape): Wire[];
}

/** The call of a helper that makes a wire type. */
export function wireCall(
  printer: Printer,
  name: string,
  parameters: readonly Quotable[],
  options: Entries = {},
): Tokens {
  return quote`${helper(printer.cx, name)}(#(${[...parameters, optionsArgument(options)]}),*)`;
}
