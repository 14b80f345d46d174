import { parse } from "jsonc-parser";

/** The object in a JSON file that may have comments. A damaged file gives what can be read of it. */
export function parseJsonObject(text: string): Record<string, unknown> {
  let value: unknown;
  try {
    value = JSON.parse(text);
  } catch {
    value = parse(text.replace(/^\ufeff/, ""), [], { allowTrailingComma: true });
  }
  return isRecord(value) ? value : {};
}

/** Whether a JSON value is an object. */
export function isRecord(value: unknown): value is Record<string, unknown> {
  return typeof value === "object" && value !== null && !Array.isArray(value);
}

/** The strings in a JSON value that is one string or an array of them. */
export function stringsIn(value: unknown): string[] {
  return [value].flat().filter((each) => typeof each === "string");
}
