/**
 * How far an input can be trusted. A `rounded` one comes from `JSON.parse`, so a large number in it may have been changed. An
 * `open` one is exchanged with a program that may be newer or older, so a name that an enum lacks is passed on. `probing` is
 * `exact`, where all that is asked is whether there is a fault.
 */
export type Mode = "exact" | "rounded" | "open" | "probing";

/** The mode of the conversion that is under way. Conversions are synchronous, so one setting serves. */
export const reading: {
  mode: Mode;
  /** The arguments of a command that takes more than its schema lists. */
  takesMore?: unknown;
} = { mode: "exact" };

/** Stands in the `open` mode for a required member that the input lacks, until the conversion ends. */
export const ABSENT = /* @__PURE__ */ Symbol("absent");
