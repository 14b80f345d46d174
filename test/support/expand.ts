import { expand } from "qderive/engine";

/** Expands `/p/main.ts` in a project that exists only in memory. */
export function expandIn(code, files = {}, options = {}) {
  const { fileName = "/p/main.ts", ...rest } = options;
  const readFile = (path) =>
    Object.hasOwn(files, path.slice(3)) && path.startsWith("/p/") ? files[path.slice(3)] : undefined;
  return expand(code, fileName, { files: { readFile }, ...rest });
}

/** Each diagnostic as its code and the text that it points at. */
export function faultsOf(code, files, options) {
  return expandIn(code, files, options).diagnostics.map((each) => [each.code, code.slice(each.start, each.end)]);
}

/** The expanded text of code that has to have no error. */
export function expanded(code, files, options) {
  const result = expandIn(code, files, options);
  if (result.diagnostics.length > 0)
    throw new Error(result.diagnostics.map((each) => `${each.code} ${each.message}`).join("\n"));
  return result.code;
}
