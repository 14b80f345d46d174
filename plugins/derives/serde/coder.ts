import {
  ident,
  quote,
  type ClassShape,
  type Context,
  type DeriveInput,
  type Quotable,
  type Spanned,
  type Tokens,
  type TypeShape,
} from "../../macro/api.js";
import { helper, localNames } from "../code.js";
import type { SerdeOptions } from "./attribute.js";

/** Which of the two derives is being written. */
export type Direction = "serialize" | "deserialize";

/** The code that checks and converts the values of one type, in one direction. */
export interface Coder {
  readonly call: (value: Quotable, key: Quotable, depth: Quotable) => Tokens;
  /** The function that `call` calls with just those three, if there is one. */
  readonly reference?: Tokens;
  /** The test that a value is one that `call` gives back as it is. It is far cheaper than the call. */
  readonly test?: ((value: Tokens) => Tokens) | undefined;
  /** It reads a primitive with the runtime's helpers alone, which can give a failure as their result. */
  readonly leaf?: boolean;
}

/** Thrown where a type has no form as a QObject. `reason` is a clause for a message. */
export class Unsupported extends Error {
  /** The way from the derived type to the fault. */
  readonly members: (Spanned & { readonly name: string })[] = [];

  constructor(
    readonly reason: string,
    readonly remedy?: string,
    readonly declaration?: DeriveInput,
  ) {
    super(reason);
  }
}

/** The bodies, and the names, of the functions that hand themselves to `member`. They need no help from their callers. */
export const SELF_REPORTING = new WeakSet<Tokens>();

/** The runtime's limit on lists and dictionaries inside each other. */
const MAX_NESTING = 1024;

const LOCALS = [
  "value",
  "key",
  "depth",
  "dict",
  "source",
  "result",
  "error",
  "index",
  "item",
  "typeArguments",
] as const;

/** The names that generated code declares, and the helpers that it calls. */
export class Vocabulary {
  readonly names: Readonly<Record<(typeof LOCALS)[number], Tokens>>;

  /** With `isInPlace`, the usual dictionary or list is tested where it stands, and the engine knows its shape. */
  constructor(
    readonly cx: Context,
    private readonly isInPlace: boolean,
  ) {
    this.names = localNames(cx, LOCALS);
  }

  helper(name: string): Tokens {
    return helper(this.cx, name);
  }

  /** One of the types that generated signatures use. */
  type(name: "Key" | "Converter" | "Data"): Tokens {
    return this.cx.importType("qderive/generated", name);
  }

  /** A call of a helper that takes a value and its key, and then `rest`. */
  leaf(name: string, ...rest: Quotable[]): Coder {
    const callee = this.helper(name);
    return {
      call: (value, key) =>
        rest.length > 0 ? quote`${callee}(${value}, ${key}, #(${rest}),*)` : quote`${callee}(${value}, ${key})`,
      leaf: true,
      ...(rest.length === 0 && { reference: callee }),
    };
  }

  /** A call of a function that takes the depth too. */
  deep(callee: Tokens, ...rest: Quotable[]): Coder {
    return {
      call: (value, key, depth) =>
        rest.length > 0
          ? quote`${callee}(${value}, ${key}, ${depth}, #(${rest}),*)`
          : quote`${callee}(${value}, ${key}, ${depth})`,
      ...(rest.length === 0 && { reference: callee }),
    };
  }

  /** A coder as a function, for a collection or a union to call. */
  converter(coder: Coder): Tokens {
    const { value, key, depth } = this.names;
    if (coder.reference) return coder.reference;
    const body = coder.call(value, key, depth);
    return quote`(${value}, ${key}#(, ${body.mentions(String(depth)) ? depth : undefined})?) => ${body}`;
  }

  /** The code that reads a member of a list or a dictionary, so that `validate` can go on after it has failed. */
  member(coder: Coder, value: Quotable, key: Quotable, depth: Quotable): Tokens {
    if (coder.reference && SELF_REPORTING.has(coder.reference)) return coder.call(value, key, depth);
    const call = quote`${this.helper(coder.leaf ? "leaf" : "member")}(${this.converter(coder)}, ${value}, ${key}, ${depth})`;
    if (coder.leaf === true || !coder.reference) return call;
    // Through `member`, V8 would not inline the function.
    return quote`${this.names.depth} < 0 ? ${call} : ${coder.call(value, key, depth)}`;
  }

  /** The same for a variable, which calls the coder only where its test fails. */
  tested(coder: Coder, variable: Tokens, key: Quotable, depth: Quotable): Tokens {
    const call = this.member(coder, variable, key, depth);
    return coder.test ? quote`${coder.test(variable)} ? ${variable} : ${call}` : call;
  }

  /** The code that reads a value for a user's conversion, which must not be given one that has failed in part. */
  forUser({ call, leaf }: Coder, value: Quotable, depth: Quotable): Tokens {
    const read = call(value, quote`undefined`, depth);
    return leaf ? read : quote`${this.helper("unspoiled")}(${read})`;
  }

  /** The test that a function's `value` is a plain object that is not nested too deep. */
  isPlainDict(): Tokens {
    const { value, depth } = this.names;
    // With `?.`, V8 would not see that the constructor is a constant.
    return quote`${value} !== undefined && ${value} !== null && ${value}.constructor === ${this.cx.global("Object")} && ${depth} < ${MAX_NESTING}`;
  }

  /** A function's `value`, checked to be a dictionary. */
  dictOfValue(key: Tokens = this.names.key): Tokens {
    const { value, depth } = this.names;
    if (!this.isInPlace) return quote`${this.helper("asDict")}(${value}, ${key}, ${depth}, ${value}?.constructor)`;
    return quote`${this.isPlainDict()} ? (${value} as ${this.type("Data")}) : ${this.helper("asDict")}(${value}, ${key}, ${depth})`;
  }

  /** The same for a list. */
  listOfValue(key: Tokens = this.names.key): Tokens {
    const { value, depth } = this.names;
    if (!this.isInPlace) return quote`${this.helper("asArray")}(${value}, ${key}, ${depth})`;
    const test = quote`${this.cx.global("Array")}.isArray(${value}) && ${depth} < ${MAX_NESTING}`;
    return quote`${test} ? (${value} as readonly unknown[]) : ${this.helper("asArray")}(${value}, ${key}, ${depth})`;
  }

  /** Statements whose failures get `key` in their path. */
  inside(statements: readonly Tokens[]): Tokens {
    const { error, key } = this.names;
    return quote`try {
      #(${statements})*
    } catch (${error}) {
      throw ${this.helper("within")}(${error}, ${key});
    }`;
  }

  /** Reads a key that may be named like something of `Object.prototype`. */
  get(object: Tokens, name: string): Tokens {
    return name in Object.prototype ? quote`${this.helper("own")}(${object}, ${name})` : quote`${object}[${name}]`;
  }

  /** The statement that writes a key that may be `__proto__`. */
  set(object: Tokens, name: string, value: Tokens): Tokens {
    return name === "__proto__"
      ? quote`${this.helper("put")}(${object}, ${name}, ${value});`
      : quote`${object}[${name}] = ${value};`;
  }
}

/** A parameter's name, with an underscore in front where `body` does not use it. */
export function parameter(name: Tokens, body: Tokens): Tokens {
  return body.mentions(String(name)) ? name : ident`_${name}`;
}

/** Writes the code for each type, in one direction. */
export interface Printer {
  readonly input: DeriveInput;
  readonly cx: Context;
  readonly words: Vocabulary;
  readonly direction: Direction;
  readonly reading: boolean;
  /** The name of the derive. */
  readonly derive: string;
  /** Runs `print`, and reports at `at` where it meets a type that cannot be converted. */
  reporting<Result>(at: Spanned & { readonly name: string }, print: () => Result): Result | undefined;
  /** Throws `Unsupported` where there is no way. `outer` holds the options of the union that spells the type out. */
  print(type: TypeShape, outer?: SerdeOptions): Coder;
  /** Runs `print` for the members of a type that does or does not deny unknown fields. The object types that are written out in it follow it. */
  denying<Result>(denies: boolean, print: () => Result): Result;
  /** The statement that converts `value` with `coder`. */
  returning(coder: Coder, returns: Tokens): Tokens;
  /** Adds a function with the parameters of one that reads a type, and gives its name. */
  hoist(verb: string, body: Tokens): Tokens;
  /** The converters for a generic class's type arguments. */
  typeArgumentsOf(type: ClassShape): Tokens[];
}
