// Collects the faults of one input, while the type's own reader goes through it.

import { isObject } from "../../values/data.js";
import { failing, giveUp, Mismatch, mismatchAt, type Key } from "../error.js";
import { leave, reporting, REPORTING, type Converter, type Reporter } from "../member.js";
import { MAX_NESTING } from "../qobject.js";
import { messageOf, type Issue } from "./issues.js";

const MAX_ISSUES = 100;

/** A fault, and the keys of all that is around it. */
type Noted = readonly [path: readonly Key[], fault: Mismatch];

export class Report implements Reporter {
  readonly #noted: Noted[] = [];
  readonly #deferred: Noted[] = [];
  /** The key of each member that is being read, outermost first. */
  readonly #path: Key[] = [];
  /** How many faults had been noted when the innermost was begun. */
  #mark = 0;
  /** With so many, nothing more is read. */
  #limit = MAX_ISSUES;
  /** A field may be read both before its constructor and after it, and a flattened type sees the unknown keys of its holder. */
  #mayRepeat = false;

  get issues(): Issue[] {
    const all = this.#noted.map(([path, fault]) => ({
      path: path.filter((key) => key !== undefined),
      code: fault.code,
      message: messageOf(fault),
    }));
    const distinct = this.#mayRepeat ? [...new Map(all.map((each) => [JSON.stringify(each), each])).values()] : all;
    return distinct.slice(0, MAX_ISSUES);
  }

  member<Result>(convert: Converter<Result>, value: unknown, key: Key, isLeaf: boolean): Result {
    const outer = this.#mark;
    const deferred = this.#deferred.length;
    const depth = this.#path.push(key) - 1;
    this.#mark = this.#noted.length;
    reporting.isSpoiled = false;
    const result = this.read(depth >= MAX_NESTING && isObject(value) ? tooDeep : convert, value, key, isLeaf);
    while (this.#path.length > depth) this.#path.pop();
    // What a reader makes of a placeholder is no fault of the input.
    if (result instanceof Mismatch && !(reporting.isSpoiled && result.code === "invalid")) this.#note(result);
    if (this.#deferred.length > deferred) this.#noteDeferred(deferred);
    const hasFailed = this.#noted.length > this.#mark;
    this.#mark = outer;
    reporting.isSpoiled = this.#noted.length > outer;
    if (this.#noted.length >= this.#limit && depth > 0) leave();
    // A set takes each placeholder for another element.
    return (hasFailed ? Symbol() : result) as Result;
  }

  /** Gives a failure as its result. */
  protected read(convert: Converter<unknown>, value: unknown, key: Key, isLeaf: boolean): unknown {
    let result: unknown;
    failing.isQuiet = isLeaf;
    try {
      result = convert(value, key, REPORTING);
    } catch (error) {
      result = error instanceof Mismatch ? error : mismatchAt(error, key);
    }
    failing.isQuiet = false;
    return result;
  }

  #note(fault: Mismatch): void {
    const path = this.#path.slice();
    for (let at = fault.keys.length - 1; at >= 0; at--) path.push(fault.keys[at]);
    this.#noted.push([path, fault]);
    for (const other of fault.others ?? []) this.#noted.push([path, other]);
    if (fault.code === "limit") this.#limit = 0;
  }

  #noteDeferred(from: number): void {
    this.#noted.push(...this.#deferred.splice(from));
  }

  trial<Result>(convert: Converter<Result>, value: unknown, key: Key): Result {
    const [limit, count, outer] = [this.#limit, this.#noted.length, this.#path.pop()];
    let result: Result | undefined;
    this.#limit = count + 1;
    try {
      result = this.member(convert, value, key, false);
    } catch {
      // It has left at its first fault, which is noted.
    }
    this.#limit = limit;
    const depth = this.#path.push(outer) - 1;
    const [first] = this.#noted.splice(count);
    reporting.isSpoiled = count > this.#mark;
    if (!first) return result!;
    const [path, fault] = first;
    fault.keys.splice(0, Infinity, ...path.slice(depth + 1).reverse(), key);
    throw fault;
  }

  defer(fault: Mismatch): boolean {
    this.#mayRepeat = true;
    return this.#deferred.push([this.#path.concat(fault.keys), fault]) < MAX_ISSUES;
  }

  sort(keys: readonly string[]): void {
    const depth = this.#path.length;
    const rank = ([path]: Noted): number =>
      keys.indexOf(path.find((key, at) => at >= depth && key !== undefined) as string) >>> 0;
    this.#noted.push(...this.#noted.splice(this.#mark).sort((a, b) => rank(a) - rank(b)));
    this.#mayRepeat = true;
  }
}

function tooDeep(_value: unknown, key: Key): never {
  giveUp(`at most ${MAX_NESTING} levels of nesting`, "more", key);
}
