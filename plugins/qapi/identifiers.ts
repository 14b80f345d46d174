import { camelCase } from "../derives/spelling.js";
import { isIdentifier } from "../quote/names.js";
import { BUILT_IN, typesFirst, type Definition } from "./model.js";

/** What the module itself uses, and what TypeScript keeps for its own output. */
const RESERVED = [
  ...["QDict", "QmpCommand", "QmpEvent", "commands", "events", "derive", "serde", "Serialize", "Deserialize"],
  ...[
    "Object",
    "Promise",
    "Reflect",
    "Symbol",
    "WeakMap",
    "WeakSet",
    "globalThis",
    "undefined",
    "exports",
    "require",
    "module",
    "arguments",
    "eval",
  ],
  ...Array.from(BUILT_IN.values(), ({ type }) => type),
];

/** Gives each thing in the generated module a name of its own. One that is taken gets a `_` after it. */
export class Identifiers {
  readonly #taken = new Set(RESERVED);
  readonly #given = new Map<string, string>();

  /** The schema's own types come first, so that they keep their names. */
  constructor(definitions: readonly Definition[]) {
    for (const { name, kind } of typesFirst(definitions))
      this.#given.set(name, this.#claim(kind === "command" ? camelCase(name) : name));
  }

  of(name: string): string {
    return this.#given.get(name)!;
  }

  /** A new name for a type that belongs to a command or an event, such as `QueryJobsResult`. */
  beside({ name, kind }: Definition, suffix: string): string {
    const words = camelCase((kind === "event" ? name.toLowerCase() : name).replace(/^_+/, "").replaceAll(".", "-"));
    return this.#claim(words.replace(/^./, (first) => first.toUpperCase()) + suffix);
  }

  #claim(wanted: string): string {
    let name = wanted.replace(/\W/g, "_").replace(/^\d/, "_$&");
    while (this.#taken.has(name) || !isIdentifier(name)) name += "_";
    this.#taken.add(name);
    return name;
  }
}
