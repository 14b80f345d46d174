/** How the conversion that is under way reads. Conversions are synchronous, so one setting serves. */
export const mode = {
  /** The input comes from `JSON.parse`, so a large number may have been rounded. */
  rounded: false,
  /** The input comes from a program that may be newer, so a name that an enum lacks is passed on. */
  open: false,
};
