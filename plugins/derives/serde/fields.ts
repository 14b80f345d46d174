// The code for one member of a struct, which a class and a plain object share.

import {
  describeType,
  lower,
  quote,
  quoteSpanned,
  type Context,
  type Field,
  type Tokens,
  type TypeShape,
} from "../../macro/api.js";
import { isPrimitive } from "../analysis/reach.js";
import { defaultOf } from "../default-value.js";
import { hasRules } from "./attribute.js";
import { refuseIdleOptions } from "./check.js";
import { Unsupported, type Coder, type Printer } from "./coder.js";
import { keysOf, type Member } from "./members.js";
import { isRuled, localCode, withRules } from "./rules.js";

type Expression = NonNullable<Field["initializer"]>;

/** How a member is read. */
export interface Reading {
  readonly value: Tokens;
  /** Where there is a test, the field is set only if it holds. */
  readonly test?: Tokens | undefined;
}

/** The members of one dictionary. */
export class Fields {
  /**
   * `all` are all of the dictionary's members, and `extra` its other keys. `depth` is the code for the depth of each value.
   */
  constructor(
    readonly printer: Printer,
    readonly all: readonly Member[],
    readonly depth: Tokens,
    readonly extra: readonly string[] = [],
  ) {}

  /** The statement that writes `source` into `dict`. */
  write(member: Member, source: Tokens): Tokens[] {
    const { field, name, optional, options } = member;
    if (options.skip) return [];
    const { words } = this.printer;
    const statement = this.printer.reporting(field, () => {
      const coder = this.coderOf(member);
      if (!options.flatten) return words.set(words.names.dict, name, coder.call(source, name, this.depth));
      return quote`${words.helper("flatten")}(${words.names.dict}, ${coder.call(source, quote`undefined`, this.depth)}, ${this.#keysBeside(member)});`;
    });
    return statement ? [quoteSpanned(field)`#(if (${optional ? source : undefined} !== undefined))? ${statement}`] : [];
  }

  /** With `keeps`, the field has a value of its own, which stands where the input has none. `variable` holds the input's member. */
  read(member: Member, keeps: boolean, variable?: Tokens): Reading | undefined {
    const { field, name, optional, options } = member;
    const { words } = this.printer;
    const { dict } = words.names;
    return this.printer.reporting(field, () => {
      const mayLack = options.skip === true || options.default !== false;
      const fallback =
        typeof options.default === "object" || (mayLack && !keeps && !optional) ? this.#fallback(member) : undefined;
      if (options.skip) return fallback && { value: fallback };
      const former = this.#formerNameOf(member);
      if (variable) {
        const value = quoteSpanned(field)`${words.tested(this.coderOf(member), variable, name, this.depth)}`;
        return { value, test: optional ? quote`${variable} !== undefined` : undefined };
      }
      const source = options.flatten
        ? quote`${words.helper("restOf")}(${dict}, ${this.#keysBeside(member)})`
        : former === undefined
          ? words.get(dict, name)
          : quote`(${words.get(dict, name)} === undefined ? ${words.get(dict, former)} : ${words.get(dict, name)})`;
      const key = options.flatten ? quote`undefined` : name;
      const value = quoteSpanned(field)`${words.member(this.coderOf(member), source, key, this.depth)}`;
      if (!mayLack && !optional) return { value };
      const test = options.flatten
        ? quote`${words.helper("hasAny")}(${dict}, [#(${this.#knownKeys([member], "it may be absent")}),*])`
        : quote`${source} !== undefined`;
      return fallback ? { value: quote`${test} ? ${value} : ${fallback}` } : { value, test };
    });
  }

  /** The statement that refuses other members. */
  denyUnknown(): Tokens {
    const { words } = this.printer;
    return quote`${words.helper("denyUnknown")}(${words.names.dict}, [#(${[...this.extra, ...this.all.flatMap((each) => this.#formerNameOf(each) ?? []), ...this.#knownKeys(this.all, "other members are denied")]}),*], ${words.names.depth});`;
  }

  /** Throws where two members would have one name, or one would have none. */
  checkNames(): void {
    const seen = new Set(this.extra);
    const open = this.all.filter((member) => member.options.flatten && !keysOf([member]));
    if (open.length > 1)
      throw new Unsupported(
        `\`${open[0]!.field.name}\` and \`${open[1]!.field.name}\` would both take the remaining members`,
        "flatten only one of them",
      );
    for (const member of this.all) {
      const { field, options } = member;
      refuseIdleOptions(field);
      if (field.computed && !options.skip && options.rename === undefined)
        throw new Unsupported(`\`${field.name}\` has a computed name`, "give it `rename` or `skip`");
      for (const key of options.skip || options.flatten ? (keysOf([member]) ?? []) : [member.name]) {
        if (seen.has(key))
          throw new Unsupported(
            `two of its members are both named ${JSON.stringify(key)}`,
            `give \`${field.name}\` another name with \`@serde({ rename })\``,
          );
        seen.add(key);
      }
    }
  }

  #formerNameOf({ formerName }: Member): string | undefined {
    return this.all.some(({ name }) => name === formerName) ? undefined : formerName;
  }

  #knownKeys(members: readonly Member[], because: string): string[] {
    const keys = keysOf(members);
    if (keys) return keys;
    throw new Unsupported(
      `${because}, and the names of what is flattened are not known at compile time`,
      "flatten a plain interface",
    );
  }

  #keysBeside(member: Member): Tokens {
    const others = this.all
      .filter(({ field }) => field.name !== member.field.name)
      .flatMap((each) => keysOf([each]) ?? []);
    return quote`[#(${[...this.extra, ...others]}),*]`;
  }

  /** Whether its type alone says how a member is converted. */
  isPlain({ type, options }: Member): boolean {
    return !options.with && !hasRules(options) && !isRuled(type);
  }

  /** The test for a member that is read as it stands, with no option to say otherwise. */
  testOf(member: Member): Coder["test"] {
    const { options, name, formerName } = member;
    const isBare = !options.skip && !options.flatten && options.default === false && formerName === undefined;
    if (!isBare || options.with || name in Object.prototype) return undefined;
    try {
      return isPrimitive(lower(member.type)) ? this.coderOf(member).test : undefined;
    } catch (error) {
      // It is reported where the member is read.
      if (error instanceof Unsupported) return undefined;
      throw error;
    }
  }

  coderOf(member: Member): Coder {
    const { field, type, options } = member;
    return withRules(this.#unconstrained(member), { at: field, type, options }, this.printer);
  }

  #unconstrained({ field, type, options }: Member): Coder {
    const { printer } = this;
    if (options.flatten && !options.with && !isDictionary(type))
      throw new Unsupported(`a \`${describeType(type)}\` has no members to flatten`, "remove `flatten`");
    if (!options.with) return printer.print(type);

    const conversion = localCode(field, options.with, printer);
    const inner = printer.print(convertedType(conversion, printer.cx));
    const converting = printer.words.helper("converting");
    return {
      call: (value, key, depth) =>
        printer.reading
          ? quote`${converting}(${key}, () => ${conversion}.from(${printer.words.forUser(inner, value, depth)}) #(satisfies ${this.#typeOf(field)})?)`
          : quote`${converting}(${key}, () => ${inner.call(quote`${conversion}.into(${value} as never)`, quote`undefined`, depth)})`,
    };
  }

  #fallback({ field, options }: Member): Tokens {
    const { printer } = this;
    if (typeof options.default === "object") {
      const [given, type] = [localCode(field, options.default, printer), this.#typeOf(field)];
      return type ? quote`(${given} satisfies () => ${type})()` : quote`(${given})()`;
    }
    const value = defaultOf(field.type, [], printer.cx);
    if (value) return value;
    throw new Unsupported(
      `the input may lack it, and a \`${describeType(field.type)}\` has no default`,
      "give it `default: () => …`, an initializer or a `?`",
    );
  }

  /** For the type checker to hold a user's expression to. */
  #typeOf(field: Field): Tokens | undefined {
    const { input } = this.printer;
    const isNamed = input.generics.names.length === 0 && input.fields.some(({ node }) => node === field.node);
    return isNamed && field.annotation
      ? quote`${field.annotation} #(| ${field.optional ? quote`undefined` : undefined})?`
      : undefined;
  }
}

/** The plain type that the conversion in a `with` gives. */
export function convertedType(conversion: Expression, cx: Context): TypeShape {
  const shape = cx.typeOf(conversion);
  const into = "fields" in shape ? shape.fields.find(({ name }) => name === "into")?.type : undefined;
  if (into?.kind === "function" && (into.returns.kind !== "unknown" || into.returns.text === "unknown"))
    return into.returns;
  throw new Unsupported(
    "the type that its conversion gives is not known",
    "declare that as `const name: Conversion<Live, Plain> = { into, from }`",
  );
}

function isDictionary(type: TypeShape): boolean {
  return type.kind === "union"
    ? type.members.every(isDictionary)
    : /^(?:object|class|record|map|parameter)$/.test(type.kind);
}
