import type { Deserializer, Enum } from "../convert.js";
import { check, checkInto, type Validated } from "./check.js";
import { CoercingReport, dataOf } from "./coerce.js";

export interface ValidateOptions {
  /** Takes numbers, booleans and dates as text, and one value for a list, from an object, a `URLSearchParams` or a `FormData`. */
  readonly coerce?: boolean | undefined;
}

/** A new value of a type, or every fault of the input, up to 100, in the order of the fields. */
export function validate<Value>(type: Deserializer<Value>, input: unknown, options?: ValidateOptions): Validated<Value>;
export function validate<Type extends Enum>(
  type: Type,
  input: unknown,
  options?: ValidateOptions,
): Validated<Type[keyof Type]>;
export function validate(type: object, input: unknown, options?: ValidateOptions): Validated<unknown> {
  return options?.coerce ? checkInto(new CoercingReport(), type, dataOf(input)) : check(type, input);
}
