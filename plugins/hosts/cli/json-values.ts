/** How many elements of a buffer are shown unless all are asked for. */
const SHOWN = 64;

/** A number as JSON. One that JSON or its readers would change is a string. */
export function jsonNumber(value: number | bigint): number | string {
  if (typeof value === "bigint") return Number.isSafeInteger(Number(value)) ? Number(value) : String(value);
  return Object.is(value, -0) ? "-0" : Number.isFinite(value) ? value : String(value);
}

/** A buffer as JSON: whole, or its length and its start. */
export function summarize(type: string, elements: Uint8Array, full: boolean): object {
  if (full || elements.length <= SHOWN) return { $type: type, values: elements };
  return { $type: type, length: elements.length, first: Array.from(elements.subarray(0, 16), jsonNumber) };
}

/** Writes JSON in pieces, so that no one string has to hold all of it. A list of primitives takes one line. */
export function writeJson(root: unknown, write: (text: string) => void): void {
  let pending = "";
  function add(text: string): void {
    pending += text;
    if (pending.length < 1 << 16) return;
    write(pending);
    pending = "";
  }
  function visit(value: unknown, margin: string): void {
    if (typeof value !== "object" || value === null) return add(JSON.stringify(value));
    if (ArrayBuffer.isView(value)) {
      add("[");
      (value as Uint8Array).forEach((each, index) => add((index > 0 ? ", " : "") + JSON.stringify(jsonNumber(each))));
      return add("]");
    }
    const isList = Array.isArray(value);
    const keys = isList ? undefined : Object.keys(value);
    const parts: unknown[] = isList ? value : Object.values(value);
    const isFlat = parts.length === 0 || (isList && parts.every((part) => typeof part !== "object" || part === null));
    add(isList ? "[" : "{");
    for (let index = 0; index < parts.length; index++) {
      add(
        (index > 0 ? "," : "") +
          (isFlat ? (index > 0 ? " " : "") : `\n${margin}  `) +
          (keys ? `${JSON.stringify(keys[index])}: ` : ""),
      );
      visit(parts[index], `${margin}  `);
    }
    add((isFlat ? "" : `\n${margin}`) + (isList ? "]" : "}"));
  }
  visit(root, "");
  write(`${pending}\n`);
}
