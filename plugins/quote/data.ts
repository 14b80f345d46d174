// Writes data as code that makes it again.

import { QuoteError, TooMuchCode } from "./error.js";
import { literalTokens, type Literal } from "./literal.js";
import { print } from "./print.js";
import { token, type Token } from "./token.js";
import { BRACED, PRIMARY } from "./precedence.js";

/** In characters. */
const MAX_TEXT = 6 << 20;
const MAX_DEPTH = 200;
/** More bytes than this are written as a string, which costs a parser far less than a list. */
const MAX_LISTED_BYTES = 4096;

const tagOf = (value: object): string => Object.prototype.toString.call(value).slice(8, -1);

/** Whether an object is no instance of a class, in any realm. */
export function isPlain(value: object): boolean {
  const prototype: unknown = Object.getPrototypeOf(value);
  return tagOf(value) === "Object" && (prototype === null || Object.getPrototypeOf(prototype) === null);
}

/** The code for a value and all that it holds. An object that it holds twice is written twice. */
export function dataTokens(root: unknown): Token[] {
  if (root !== undefined && (root === null || !/^(?:object|function|symbol)$/.test(typeof root)))
    return literalTokens(root as Literal);
  const open: unknown[] = [];
  let size = 0;
  const counted = (text: string): string => {
    if ((size += text.length + 2) > MAX_TEXT) throw new TooMuchCode("One value gave more than 6 MiB.");
    return text;
  };

  function write(value: unknown, path: string): string {
    const refuse = (what: string): never => {
      throw new QuoteError(`${path ? `\`value${path}\`` : "The value"} is ${what}, which no literal can be.`);
    };
    if (typeof value === "function" || typeof value === "symbol") return refuse(`a ${typeof value}`);
    if (value === undefined) return counted("undefined");
    if (typeof value !== "object" || value === null) return counted(print(literalTokens(value as Literal)));
    if (open.includes(value)) return refuse("a part of itself");
    if (open.push(value) > MAX_DEPTH) throw new QuoteError(`The value is nested more than ${MAX_DEPTH} deep.`);
    counted("");
    const tag = tagOf(value);
    const { name } = (Object.getPrototypeOf(value) as { constructor?: { name: string } } | null)?.constructor ?? {};
    const code = isPlain(value) || name === tag ? writeObject(value, tag, path) : undefined;
    open.pop();
    return code ?? refuse(`an instance of ${name || "a class"}`);
  }

  function writeObject(value: object, tag: string, path: string): string | undefined {
    const list = (items: Iterable<unknown>): string =>
      `[${Array.from(items, (each, index) => write(each, `${path}[${index}]`)).join(", ")}]`;
    if (Array.isArray(value)) {
      if (Object.keys(value).some((key) => !/^\d+$/.test(key)))
        throw new QuoteError(`\`value${path}\` is an array with properties, which no literal can be.`);
      if (value.length > MAX_TEXT) throw new TooMuchCode("One value gave more than 6 MiB.");
      const items = Array.from(value, (each, index) =>
        index in value ? write(each, `${path}[${index}]`) : counted(""),
      );
      return `[${items.join(", ")}${items.at(-1) === "" ? "," : ""}]`;
    }
    if (ArrayBuffer.isView(value) && tag !== "DataView") {
      const elements = value as Uint8Array;
      if (elements.BYTES_PER_ELEMENT > 1 || elements.length <= MAX_LISTED_BYTES) return `new ${tag}(${list(elements)})`;
      // Storing a character keeps its low byte, so a byte that cannot stand in a string is written 256 higher.
      const characters = Array.from(elements, (byte) =>
        String.fromCharCode(byte >= 35 && byte < 127 && byte !== 92 ? byte : (byte & 255) + 256),
      );
      return `${tag}.from("${counted(characters.join(""))}", (each) => each.charCodeAt(0))`;
    }
    // A file may well have a `Map` of its own.
    if (tag === "Map" || tag === "Set") return `new globalThis.${tag}(${list(value as Iterable<unknown>)})`;
    if (tag === "Date") return `new globalThis.Date(${write(+value, path)})`;
    if (tag === "RegExp") return counted(RegExp.prototype.toString.call(value));
    if (tag === "ArrayBuffer") return `${write(new Uint8Array(value as ArrayBuffer), path)}.buffer`;
    if (tag !== "Object") return undefined;
    if (Object.getOwnPropertySymbols(value).length > 0)
      throw new QuoteError(`\`value${path}\` has a symbol as a key, which no literal can have.`);
    const entries = Object.entries(value).map(([key, each]) => {
      const written =
        key === "__proto__" ? '["__proto__"]' : /^[A-Za-z_$][\w$]*$/.test(key) ? counted(key) : write(key, path);
      return `${written}: ${write(each, `${path}.${key}`)}`;
    });
    const all = Object.getPrototypeOf(value) === null ? ["__proto__: null", ...entries] : entries;
    return all.length > 0 ? `{ ${all.join(", ")} }` : "{}";
  }

  const text = write(root, "");
  return [token("syntax", text, "", undefined, text[0] === "{" ? BRACED : PRIMARY)];
}
