import { defineMacro, quote } from "qderive/macro";

/** The bytes of a file, read while the program is built. The path starts at the file that has the call. */
export const includeBytes = defineMacro<(path: string) => Uint8Array>({
  name: "includeBytes",
  expand(call, cx) {
    const [path] = call.constants;
    if (typeof path !== "string") return void cx.error(call, "The path has to be a constant string.");
    return quote`${cx.readBytes(path)}`;
  },
});
