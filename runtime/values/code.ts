/**
 * Two functions have the same code where one place in a program made both. The language has no other way to ask that of a function
 * which no derive has marked: one that a library made, or a class that an earlier release compiled. The text is compared, never read.
 */
export function codeOf(fn: object): string {
  return Function.prototype.toString.call(fn);
}
