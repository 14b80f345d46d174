// Reads what a query string or a form sends, which is all text.

import { isObject, own, put, tagOf, type Data } from "../../values/data.js";
import { Mismatch, type Key } from "../error.js";
import { reporting, type Converter } from "../member.js";
import { qInteger } from "../qobject.js";
import { Report } from "./report.js";

/** The entries of a `URLSearchParams` or a `FormData` as an object. A name that comes again has a list. */
export function dataOf(input: unknown): unknown {
  if (tagOf(input) !== "URLSearchParams" && tagOf(input) !== "FormData") return input;
  const data: Data = {};
  for (const [name, value] of input as Iterable<[string, unknown]>) {
    const held = own(data, name);
    if (Array.isArray(held)) held.push(value);
    else put(data, name, held === undefined ? value : [held, value]);
  }
  return data;
}

const NUMBER = /^[+-]?(?:\d+(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d+)?$/;
const WORDS: Readonly<Data> = { true: true, on: true, "1": true, false: false, off: false, "0": false, "": null };

/** What else a value may stand for. */
function meaningsOf(value: unknown): unknown[] {
  if (tagOf(value) === "Date") return [(value as Date).toJSON() ?? "an invalid date"];
  if (typeof value !== "string") return [];
  const word = own(WORDS, value);
  const meanings = word === undefined ? [] : [word];
  if (!NUMBER.test(value)) return meanings;
  const number = Number(value);
  if (Number.isSafeInteger(number) || !/^[+-]?\d+$/.test(value)) return [number, ...meanings];
  // A longer integer could only be rounded.
  const exact = value.length <= 21 ? qInteger(BigInt(value)) : undefined;
  return exact === undefined ? [] : [exact];
}

/** A value is taken as it is wherever its type allows that. Only where it does not are its other meanings tried. */
export class CoercingReport extends Report {
  /** Whether what is being read is the element of a list that was made of one value. A type may hold lists of itself. */
  #isInList = false;

  protected override read(convert: Converter<unknown>, value: unknown, key: Key, isLeaf: boolean): unknown {
    const isInList = this.#isInList;
    let meanings: unknown[] | undefined;
    let first: Mismatch | undefined;
    for (let next = value; ; next = meanings.shift()) {
      this.#isInList = !isObject(value) && Array.isArray(next);
      const result = super.read(convert, next, key, isLeaf);
      this.#isInList = isInList;
      if (reporting.isSpoiled || !isOfKind(result, next)) return result;
      first ??= result;
      meanings ??= othersFor(value, result, isInList || isLeaf);
      if (meanings.length === 0) return first;
    }
  }
}

const keysInside = ({ keys }: Mismatch): (string | number)[] => keys.slice(0, -1).filter((each) => each !== undefined);

/** Whether a fault says that a value, or its tag, is of another kind than its type. Any other is about one that was understood. */
function isOfKind(error: unknown, value: unknown): error is Mismatch {
  if (!(error instanceof Mismatch) || keysInside(error).length > 1) return false;
  return /^(?:type|choice|union)$/.test(error.code) || (value === "" && error.code === "format");
}

function othersFor(value: unknown, fault: Mismatch, isNoList: boolean): unknown[] {
  const [tag] = keysInside(fault);
  if (tag === undefined) return isObject(value) || isNoList ? meaningsOf(value) : [...meaningsOf(value), [value]];
  // The tag of a union is looked at before any member is read.
  if (!isObject(value) || Array.isArray(value)) return [];
  return meaningsOf(own(value, String(tag))).map((each) => ({ ...value, [tag]: each }));
}
