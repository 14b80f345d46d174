import { SchemaFault } from "./fault.js";
import type { Pragmas } from "./load.js";
import type { Condition, Definition, Featured, Member, Members, Named, TypeReference } from "./model.js";
import { memberNameFault, nameFault, type Style } from "./names.js";
import { isDictionary, isList, type Dictionary, type Expression, type Value } from "./parse.js";

/** The keys that each kind of definition needs, and those that it may have beside `if` and `features`. */
const KEYS = {
  enum: [["data"], ["prefix"]],
  struct: [["data"], ["base"]],
  union: [["base", "discriminator", "data"], []],
  alternate: [["data"], []],
  command: [[], ["data", "returns", "boxed", "gen", "success-response", "allow-oob", "allow-preconfig", "coroutine"]],
  event: [[], ["data", "boxed"]],
} as const;

/** Each flag can only be given the value that it does not have by default. */
const FLAGS = {
  gen: false,
  "success-response": false,
  boxed: true,
  "allow-oob": true,
  "allow-preconfig": true,
  coroutine: true,
};

type Kind = keyof typeof KEYS;

const quoted = (names: readonly string[]): string => names.map((name) => `'${name}'`).join(", ");

/** Checks all of a definition that needs no other. */
export function readDefinition(expression: Expression, pragmas: Pragmas): Definition {
  const { keys, span } = expression;
  const [kind, other] = (Object.keys(KEYS) as Kind[]).filter((each) => keys.has(each));
  if (!kind || other)
    throw new SchemaFault("form", span, `A definition has exactly one of the keys ${quoted(Object.keys(KEYS))}.`);
  const name = keys.get(kind);
  if (typeof name !== "string") throw new SchemaFault("form", span, `'${kind}' takes a name, as a string.`);
  return new Reader(expression, kind, name, pragmas).definition();
}

class Reader {
  constructor(
    readonly expression: Expression,
    readonly kind: Kind,
    readonly name: string,
    readonly pragmas: Pragmas,
  ) {}

  definition(): Definition {
    const { kind, name } = this;
    const { keys, span } = this.expression;
    const isExcepted = this.pragmas.exceptions.get("command-name-exceptions")?.has(name);
    this.#checkName(
      "its name",
      nameFault(
        name,
        kind === "event" ? "event" : kind !== "command" ? "type" : isExcepted ? "lower or underscore" : "lower",
      ),
    );
    const doc = this.expression.doc?.[0]?.startsWith(`@${name}:`) ? this.expression.doc : undefined;
    if (!doc && this.pragmas.docRequired)
      this.#fail(
        "it has no doc comment, which the pragma 'doc-required' asks for",
        `put one before it: a line \`##\`, a line \`# @${name}:\`, the text, and a line \`##\`.`,
      );
    this.#checkKeys("it", keys, [kind, ...KEYS[kind][0]], [...KEYS[kind][1], "if", "features"]);
    for (const [flag, only] of Object.entries(FLAGS))
      if ((keys.get(flag) ?? only) !== only)
        this.#fail(`'${flag}' can only be ${only}`, "leave it out for the opposite.");
    if (keys.has("allow-oob") && keys.has("coroutine")) this.#fail("'allow-oob' cannot be used with 'coroutine'");

    const common = { ...this.#featured(name, keys, "it"), span, doc };
    const data = keys.get("data");
    switch (kind) {
      case "enum":
        if (keys.has("prefix")) this.#string(keys.get("prefix"), "'prefix'");
        return { ...common, kind, values: this.#list(data, "'data'").map((each) => this.#enumValue(each)) };
      case "struct":
        return {
          ...common,
          kind,
          members: this.#members(data, "'data'"),
          base: keys.has("base") ? this.#string(keys.get("base"), "'base'") : undefined,
        };
      case "union":
        return {
          ...common,
          kind,
          base: this.#membersOrName(keys.get("base"), "'base'"),
          discriminator: this.#string(keys.get("discriminator"), "'discriminator'"),
          branches: this.#branches(data),
        };
      case "alternate":
        return { ...common, kind, branches: this.#branches(data) };
    }
    const boxed = keys.has("boxed");
    const given = {
      ...common,
      boxed,
      data: boxed
        ? this.#string(data, "with 'boxed', 'data' names a type, and so")
        : data === undefined
          ? undefined
          : this.#membersOrName(data, "'data'"),
    };
    if (kind === "event") return { ...given, kind };
    const returns = keys.has("returns") ? this.#type(keys.get("returns"), "'returns'") : undefined;
    return {
      ...given,
      kind,
      returns,
      allowOob: keys.has("allow-oob"),
      successResponse: !keys.has("success-response"),
      isOpen: keys.has("gen"),
    };
  }

  get #memberStyle(): Style {
    return this.pragmas.exceptions.get("member-name-exceptions")?.has(this.name) ? "any" : "lower";
  }

  #enumValue(given: Value): Featured {
    const keys = this.#longForm(given, "name", "a value", ["if", "features"]);
    const name = this.#string(keys.get("name"), "the name of a value");
    // A value may start with a digit.
    this.#checkName(`the value '${name}'`, nameFault(name.replace(/^\d/, "d$&"), this.#memberStyle));
    return this.#featured(name, keys, `the value '${name}'`);
  }

  #membersOrName(given: Value | undefined, what: string): Members {
    return typeof given === "string" ? given : this.#members(given, what);
  }

  #members(given: Value | undefined, what: string): Member[] {
    return Array.from(this.#dictionary(given, what), ([key, value]) => {
      const name = key.replace(/^\*/, "");
      const title = `the member '${name}'`;
      this.#checkName(title, memberNameFault(name, this.#memberStyle));
      const keys = this.#longForm(value, "type", title, ["if", "features"]);
      return {
        ...this.#featured(name, keys, title),
        type: this.#type(keys.get("type"), title),
        optional: key !== name,
      };
    });
  }

  #branches(given: Value | undefined): Member[] {
    const branches = Array.from(this.#dictionary(given, "'data'"), ([name, value]) => {
      const title = `the branch '${name}'`;
      // A union's branches are named by an enum, which has been held to the rules.
      if (this.kind === "alternate") this.#checkName(title, nameFault(name, "lower"));
      const keys = this.#longForm(value, "type", title, ["if"]);
      const type = this.#type(keys.get("type"), title);
      if (type.isList && this.kind === "union") this.#fail(`${title} cannot be a list`, "wrap the list in a struct.");
      return { ...this.#featured(name, keys, title), type, optional: false };
    });
    return branches.length > 0 || this.kind === "union" ? branches : this.#fail("it has no branch");
  }

  #featured(name: string, keys: Dictionary, owner: string): Featured {
    const features = this.#list(keys.get("features") ?? [], `'features' of ${owner}`).map((given): Named => {
      const feature = this.#longForm(given, "name", "a feature", ["if"]);
      const own = this.#string(feature.get("name"), "the name of a feature");
      this.#checkName(`the feature '${own}'`, nameFault(own, "lower"));
      return { name: own, condition: this.#conditionIn(feature, `the feature '${own}'`) };
    });
    return { name, features, condition: this.#conditionIn(keys, owner) };
  }

  #conditionIn(keys: Dictionary, owner: string): Condition | undefined {
    return keys.has("if") ? this.#condition(keys.get("if")!, `the 'if' of ${owner}`) : undefined;
  }

  #condition(given: Value, what: string): Condition {
    if (typeof given === "string")
      return /^[A-Z][A-Z\d_]*$/.test(given)
        ? given
        : this.#fail(
            `${what} names '${given}'`,
            "a condition is a name of capitals, digits and `_`, such as 'CONFIG_POSIX'.",
          );
    const [operator, operand] = (isDictionary(given) && given.size === 1 && [...given][0]) || [];
    if (operator === "not") return { not: this.#condition(operand!, what) };
    if (operator !== "all" && operator !== "any")
      this.#fail(`${what} has to be a name, or an object with one key: 'all', 'any' or 'not'`);
    const parts = this.#list(operand, `'${operator}' in ${what}`).map((each) => this.#condition(each, what));
    if (parts.length === 0) this.#fail(`'${operator}' in ${what} is empty`);
    return operator === "all" ? { all: parts } : { any: parts };
  }

  #type(given: Value | undefined, what: string): TypeReference {
    const name = isList(given) && given.length === 1 ? given[0] : given;
    return typeof name === "string"
      ? { name, isList: name !== given }
      : this.#fail(`${what} has to be a type's name, or a list of one name`);
  }

  /** Anything but an object is short for an object with that under `main`. */
  #longForm(given: Value, main: string, what: string, optional: readonly string[]): Dictionary {
    const keys = isDictionary(given) ? given : new Map([[main, given]]);
    this.#checkKeys(what, keys, [main], optional);
    return keys;
  }

  #checkKeys(what: string, keys: Dictionary, required: readonly string[], optional: readonly string[]): void {
    const missing = required.find((key) => !keys.has(key));
    const unknown = [...keys.keys()].find((key) => !required.includes(key) && !optional.includes(key));
    if ((missing ?? unknown) !== undefined)
      this.#fail(
        missing ? `${what} lacks the key '${missing}'` : `${what} cannot have the key '${unknown}'`,
        `the keys here are ${quoted([...required, ...optional])}.`,
      );
  }

  #string(given: Value | undefined, what: string): string {
    return typeof given === "string" ? given : this.#fail(`${what} has to be a string`);
  }

  #list(given: Value | undefined, what: string): readonly Value[] {
    return isList(given) ? given : this.#fail(`${what} has to be a list`);
  }

  #dictionary(given: Value | undefined, what: string): Dictionary {
    return isDictionary(given) ? given : this.#fail(`${what} has to be an object`);
  }

  #checkName(what: string, fault: string | undefined): void {
    if (fault) this.#fail(`${what} ${fault}`, "rename it.", "name");
  }

  #fail(clause: string, help?: string, kind: "form" | "name" = "form"): never {
    throw new SchemaFault(kind, this.expression.span, `In the ${this.kind} '${this.name}', ${clause}.`, help);
  }
}
