import { asQObject } from "./any.js";
import { finish } from "./error.js";
import type { QObject } from "./qobject.js";

/** Writes JSON that `parseQObject` reads back as the same value. Anything that is no QObject is a `SerdeError`. */
export function stringifyQObject(value: QObject, indent = 0): string {
  return printQObject(
    finish("", () => asQObject(value)),
    indent,
  );
}

/** Whether `JSON.stringify` writes each number in a value so that it is read back the same. */
function isOrdinary(value: QObject): boolean {
  if (typeof value === "number") return Math.abs(value) <= Number.MAX_SAFE_INTEGER && !Object.is(value, -0);
  if (typeof value !== "object" || value === null) return typeof value !== "bigint";
  if (Array.isArray(value)) return value.every(isOrdinary);
  for (const key in value) if (!isOrdinary(value[key]!)) return false;
  return true;
}

/** The same for a value that has been checked. */
export function printQObject(root: QObject, indent = 0): string {
  if (indent >= 0 && indent <= 10 && isOrdinary(root)) return JSON.stringify(root, undefined, indent);
  const step = " ".repeat(indent);
  function print(value: QObject, margin: string): string {
    // Written out, a large number would be read back as the bigint of its first digits and some zeros.
    if (typeof value === "number")
      return Object.is(value, -0)
        ? "-0"
        : Math.abs(value) > Number.MAX_SAFE_INTEGER
          ? value.toExponential()
          : String(value);
    if (typeof value !== "object" || value === null)
      return typeof value === "string" ? JSON.stringify(value) : String(value);
    const inner = margin + step;
    let text = "";
    if (Array.isArray(value)) for (const item of value) text += `${text && ","}${inner}${print(item, inner)}`;
    else
      for (const key of Object.keys(value))
        text += `${text && ","}${inner}${JSON.stringify(key)}:${step && " "}${print(value[key]!, inner)}`;
    return Array.isArray(value) ? `[${text}${text && margin}]` : `{${text}${text && margin}}`;
  }
  return print(root, step && "\n");
}
