/**
 * How far an input can be trusted. A `rounded` one comes from `JSON.parse`, so a large number in it may have been changed. An
 * `open` one comes from a program that may be newer, so a name that an enum lacks is passed on.
 */
export type Mode = "exact" | "rounded" | "open";

/** The mode of the conversion that is under way. Conversions are synchronous, so one setting serves. */
export const reading: { mode: Mode } = { mode: "exact" };
