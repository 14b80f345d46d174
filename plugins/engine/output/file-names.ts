import { QuoteError } from "../../quote/error.js";
import { ident, isIdentifier, propertyKey } from "../../quote/names.js";
import { quote } from "../../quote/quote.js";
import type { Tokens } from "../../quote/tokens.js";
import type { Edits } from "./edits.js";

interface Import {
  readonly local: string;
  readonly code: Tokens;
  typeOnly: boolean;
}

/** Hands out the names that generated code adds to one file, and writes the imports among them. */
export class FileNames {
  /** The constants that macros have asked for, in order. */
  readonly hoisted: (readonly [name: string, code: Tokens])[] = [];
  readonly #written: ReadonlySet<string>;
  readonly #made = new Set<string>();
  readonly #lastSuffix = new Map<string, number>();
  readonly #imports = new Map<string, Map<string, Import>>();
  readonly #usesRequire: boolean;

  /** With `usesRequire`, values are imported by `import x = require()`: the only way in a verbatim CommonJS file. */
  constructor(written: ReadonlySet<string>, usesRequire = false) {
    this.#written = written;
    this.#usesRequire = usesRequire;
  }

  /** Keeps `fresh` from giving a name out. */
  reserve(name: string): void {
    this.#made.add(name);
  }

  fresh(wanted: string): string {
    const letters = isIdentifier(wanted) ? wanted : wanted.replace(/[^\p{ID_Continue}$]/gu, "");
    const prefix = wanted[0] === "#" ? "#" : "";
    const base = isIdentifier(letters) ? letters : `_${letters}`;
    let suffix = this.#lastSuffix.get(base) ?? 0;
    let name = base;
    while (this.#written.has(name) || this.#made.has(name)) name = `${base}${/\d$/.test(base) ? "_" : ""}${++suffix}`;
    this.#lastSuffix.set(base, suffix);
    this.#made.add(name);
    return prefix + name;
  }

  import(from: string, name: string, typeOnly: boolean): Tokens {
    if (typeof from !== "string" || typeof name !== "string")
      throw new QuoteError("cx.import takes a specifier and a name, as strings.");
    const throughRequire = this.#usesRequire && !typeOnly;
    const imported = throughRequire ? "*" : name;
    const names = this.#imports.get(from) ?? this.#imports.set(from, new Map()).get(from)!;
    let entry = names.get(imported);
    if (!entry) {
      const isWhole = imported === "*" || imported === "default";
      const local = this.fresh(isWhole ? (/([^/:.]+)(?:\.\w+)?$/.exec(from)?.[1] ?? "module") : name);
      names.set(imported, (entry = { local, code: ident(local), typeOnly }));
    }
    entry.typeOnly &&= typeOnly;
    return throughRequire && name !== "*" ? quote`${entry.code}.${propertyKey(name)}` : entry.code;
  }

  hoist(wanted: string, code: Tokens): Tokens {
    const name = this.fresh(wanted);
    this.hoisted.push([name, code]);
    return ident(name);
  }

  /** The declarations of those constants which generated code really uses. What they use in turn is noted in `edits`. */
  hoistedStatements(edits: Edits): Tokens[] {
    const used = this.hoisted.toReversed().filter(([name, code]) => {
      if (edits.words.has(name)) edits.noteUses(code.list);
      return edits.words.has(name);
    });
    return used.reverse().map(([name, code]) => quote`const ${ident(name)} = ${code};`);
  }

  /** What generated code imports under a name, if anything. */
  importAs(local: string): { readonly from: string; readonly name: string } | undefined {
    for (const [from, names] of this.#imports)
      for (const [name, entry] of names) if (entry.local === local) return { from, name };
    return undefined;
  }

  /** The statements that import those names which generated code really uses. */
  importStatements(used: ReadonlySet<string>): Tokens[] {
    return [...this.#imports].flatMap(([from, names]) => {
      const entries = [...names].filter(([, { local }]) => used.has(local)).sort(([a], [b]) => (a < b ? -1 : 1));
      const whole = entries.find(([name]) => name === "*")?.[1].local;
      const named = entries.filter(([name]) => name !== "*");
      const allTypes = named.every(([, { typeOnly }]) => typeOnly);
      const specifiers = named.map(([name, { local, typeOnly }]) => {
        const renamed = local === name ? undefined : ident(local);
        return quote`${typeOnly && !allTypes ? quote`type` : undefined} ${propertyKey(name)} #(as ${renamed})?`;
      });
      const list =
        specifiers.join(", ").length <= 70
          ? quote`{ #(${specifiers}),* }`
          : quote`{
              #(${specifiers},)*
            }`;
      const statements =
        named.length > 0 ? [quote`import ${allTypes ? quote`type` : undefined} ${list} from ${from};`] : [];
      if (whole === undefined) return statements;
      const local = ident(whole);
      return [
        this.#usesRequire ? quote`import ${local} = require(${from});` : quote`import * as ${local} from ${from};`,
        ...statements,
      ];
    });
  }
}
