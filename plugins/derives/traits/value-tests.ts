// The tests with which a trait's function makes sure that its values are of their declared type.

import { quote, type DeriveInput, type Lowered, type Tokens } from "../../macro/api.js";
import type { Of, Printing } from "./printing.js";
import { recordTest } from "./union-code.js";

const GUARDS = new WeakMap<DeriveInput, Map<Lowered, Tokens>>();

export class ValueTests {
  constructor(private readonly printer: Printing) {}

  /** The test that each of the function's values is a plain object, with no key but those of `struct` if that is given. */
  areRecords(struct?: Of<"struct">): Tokens {
    const guard = struct && this.#guardOf(struct);
    const tests = this.printer.values.map((value) =>
      guard ? quote`${guard}(${value})` : recordTest(value, this.printer.cx),
    );
    return quote`#(${tests}) && *`;
  }

  /** The statement that runs `otherwise` where an object has a key that is not among `keys`. */
  checkKeys(object: Tokens, keys: readonly string[], otherwise: Tokens): Tokens {
    const { key } = this.printer.names;
    // A loop of its own is the faster, but makes a comparison for each pair of keys.
    if (keys.length === 0 || keys.length > 12)
      return quote`if (!${this.printer.helper("hasKeys")}(${object}, [#(${keys}),*])) ${otherwise}`;
    return quote`for (const ${key} in ${object}) if (#(${key} !== ${keys}) && *) ${otherwise}`;
  }

  /** The traits of one declaration share it. */
  #guardOf(struct: Of<"struct">): Tokens {
    const guards = GUARDS.get(this.printer.input) ?? GUARDS.set(this.printer.input, new Map()).get(this.printer.input)!;
    if (!guards.has(struct)) {
      const { value } = this.printer.names;
      const keys = struct.fields.flatMap(({ field }) => (field.computed ? [] : field.name));
      const code = quote`(${value}: unknown): ${value} is ${this.printer.cx.importType("qderive/generated", "Data")} {
        if (!(${recordTest(value, this.printer.cx)})) return false;
        ${this.checkKeys(value, keys, quote`return false;`)}
        return true;
      }`;
      guards.set(struct, this.printer.hoist(this.printer.hint, code, "is"));
    }
    return guards.get(struct)!;
  }

  /** The test that each is an array, of this length if one is given. */
  areLists(length?: number): Tokens {
    const array = this.printer.cx.global("Array");
    const tests = this.printer.values.map((value) => {
      const isPlain = quote`${array}.isArray(${value}) && ${value}.constructor === ${array}`;
      if (length !== undefined) return quote`${isPlain} && ${value}.length === ${length}`;
      // Only a long list may be mostly holes.
      return quote`${isPlain} && (${value}.length < 1024 || ${this.printer.helper("isList")}(${value}, ${array}))`;
    });
    return quote`#(${tests}) && *`;
  }
}
