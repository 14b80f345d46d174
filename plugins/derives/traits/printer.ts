// Writes a trait out for a lowered type. Each function takes `unknown`, and hands what is not of its type to the general helper.

import { classChain, Definitions, EndlessType, ident, propertyKey, quote } from "../../macro/api.js";
import type { Context, DeriveInput, Field, Lowered, LoweredCase, LoweredField, Tokens } from "../../macro/api.js";
import { isClosed, isPrimitive, needsCode } from "../analysis/reach.js";
import { helper, inlineObject, localNames, titleOf } from "../code.js";
import type { Of, Printing } from "./printing.js";
import { dispatchCode, tagOfCases } from "./union-code.js";
import { ValueTests } from "./value-tests.js";
import { WithFunctions } from "./with-functions.js";

/** What one trait writes for each kind of type. A body gives `undefined` where the general helper is to do it, with a guide. */
export interface Trait {
  /** The derive's name. */
  readonly name: string;
  /** The start of the names of its helpers, such as `equalValues` and `equalInside`, and of its functions. */
  readonly verb: string;
  /** Its function on an interface, and its method on a class. */
  readonly member: string;
  readonly method?: string;
  readonly isBinary: boolean;
  readonly returns: Tokens;
  /** Its helpers end every cycle themselves, so it has no `…Inside`. */
  readonly isGuarded?: boolean;
  /** Whether a type needs a function of its own. The default is that it has a struct or a list in it. */
  needs?(type: Lowered): boolean;
  /** Whether a field's options have code, which means something only in its own file. */
  hasCode?(field: Field): boolean;
  /** The function for a field whose options say how it is treated. */
  byOptions(field: Field, owner: Lowered, printer: TraitPrinter): Tokens | undefined;
  /** `tag` is a key that the two values are known to agree in. */
  struct(type: Of<"struct">, printer: TraitPrinter, tag?: string): Tokens | undefined;
  list?(type: Of<"list">, printer: TraitPrinter): Tokens;
  tuple?(type: Of<"tuple">, printer: TraitPrinter): Tokens;
}

const LOCALS = ["a", "b", "value", "other", "source", "copy", "index", "item", "key", "hash", "order"] as const;

/** A recursive type may never end. Past these, the general helper takes over, which is only slower. */
const MAX_DEPTH = 16;
const MAX_FUNCTIONS = 400;
/** The members of a union up to this size, where they have no names, are compared in its own function. */
const MAX_IN_LINE = 6;

export class TraitPrinter implements Printing {
  readonly names: Readonly<Record<(typeof LOCALS)[number], Tokens>>;
  readonly values: readonly Tokens[];
  field: Field | undefined;
  structDepth = 0;
  /** The members of unions that are written out although they have the derive. */
  readonly asWritten = new Set<Lowered>();
  readonly tests: ValueTests = new ValueTests(this);
  readonly withs: WithFunctions = new WithFunctions(this);
  readonly #lists = new Map<unknown, Lowered>();
  readonly #functions: Definitions;
  readonly #others: Tokens[] = [];
  /** The types whose functions are being written. To meet one of them again closes a cycle. */
  readonly #open = new Set<Tokens>();
  #hint: string;
  #general: Tokens | undefined;
  #count = 0;

  constructor(
    readonly trait: Trait,
    readonly input: DeriveInput,
    readonly cx: Context,
  ) {
    this.names = localNames(cx, LOCALS);
    this.values = trait.isBinary ? [this.names.a, this.names.b] : [this.names.value];
    this.#functions = new Definitions(cx);
    this.#hint = input.name;
  }

  /** The functions that have been written, to go after the declaration. */
  get items(): Tokens {
    // The empty line before a repetition stands between its rounds too.
    return quote`

      #(${[...this.#others, ...this.#functions.all.map(({ written }) => written)]})*`;
  }

  helper(name: string): Tokens {
    return helper(this.cx, name);
  }

  get general(): Tokens {
    return (this.#general ??= this.helper(`${this.trait.verb}Value${this.trait.isBinary ? "s" : ""}`));
  }

  /** The code that applies the trait to some values of a type. `hint` names a type that has no name. */
  call(type: Lowered, values: readonly Tokens[], hint = this.#hint): Tokens {
    const name = this.nameFor(type, hint);
    if (name && this.#open.has(name)) return this.inside(values, name);
    return quote`${name ?? this.general}(#(${values}),*)`;
  }

  /** The same as a function, or `undefined` where that is the general helper. */
  functionFor(type: Lowered, hint = this.#hint): Tokens | undefined {
    const name = this.nameFor(type, hint);
    return name && this.#open.has(name) ? quote`(#(${this.values}),*) => ${this.inside(this.values, name)}` : name;
  }

  /** A call that ends a cycle, and keeps the stack short. */
  inside(values: readonly Tokens[], fn: Tokens): Tokens {
    if (this.trait.isGuarded) return quote`${fn}(#(${values}),*)`;
    return quote`${this.helper(`${this.trait.verb}Inside`)}(#(${values}),*, ${fn})`;
  }

  /** What the general helper does with the function's values, told of their parts. */
  fallback(type: Lowered, guide = this.guide(type)): Tokens {
    return quote`${this.general}(#(${[...this.values, guide]}),*)`;
  }

  guide(type: Lowered): Tokens | undefined {
    const fields: (readonly [string, Tokens | undefined])[] =
      type.kind === "struct"
        ? type.fields.map(({ field, type: part }) => [
            field.name,
            field.computed
              ? undefined
              : (this.trait.byOptions(field, type, this) ?? this.functionFor(part, field.name)),
          ])
        : type.kind === "tuple"
          ? type.elements.map((each, at) => [String(at), this.functionFor(each)])
          : [];
    const other =
      "element" in type
        ? type.element
        : type.kind === "tuple"
          ? type.rest
          : type.kind === "map" || type.kind === "record"
            ? type.value
            : undefined;
    const item = other && this.functionFor(other);
    const listed = fields.flatMap(([key, fn]) => ((fn ?? item) ? quote`${keyOf(key)}: ${fn ?? this.general}` : []));
    const key = type.kind === "map" ? this.functionFor(type.key) : undefined;
    if (listed.length === 0 && !item && !key) return undefined;
    return inlineObject({ fields: listed.length > 0 ? quote`{ #(${listed}),* }` : undefined, item, key });
  }

  /** Reads a key of each of the function's values. It may be named like something of `Object.prototype`. */
  read(key: string, values = this.values): Tokens[] {
    return values.map((value) =>
      key in Object.prototype ? quote`${this.helper("own")}(${value}, ${key})` : quote`${value}[${key}]`,
    );
  }

  get hint(): string {
    return this.#hint;
  }

  hoist(title: string, signatureAndBody: Tokens, verb = this.trait.verb): Tokens {
    const name = this.cx.fresh(verb + titleOf(title));
    this.#others.push(quote`function ${name}${signatureAndBody}`);
    return name;
  }

  /** The name under which a struct has a function of a derive, where that can be called from here. */
  ownerOf(type: Lowered, derive: string): Tokens | undefined {
    return type.kind === "struct" && type.declaration?.provides(derive)
      ? this.cx.nameValue(type.declaration)
      : undefined;
  }

  /** With `asWritten`, the type's own derive is not called. */
  nameFor(type: Lowered, hint: string, asWritten = false): Tokens | undefined {
    if (type.kind === "instance") return this.#forInstance(type);
    const needs = (each: Lowered): boolean => this.trait.needs?.(each) ?? needsCode(each);
    if (!needs(type)) return undefined;
    const coded = type.kind === "union" ? type.members.filter(needs) : [];
    if (type.kind === "union") {
      // A value that may be anything could be taken for one of the other members.
      if (type.members.some(({ tag, kind }) => tag === undefined && kind !== "never")) return undefined;
      const [only] = coded;
      const isAlone = type.members.every(
        (each) => each === only || each.kind === "instance" || !/^(?:Object|Array|Set|Map)$/.test(each.tag!),
      );
      if (isAlone) return this.nameFor(only!, hint);
      if (!type.cases) return undefined;
    }
    // All lists of one primitive are alike.
    if (type.kind === "list" && isPrimitive(type.element)) type = this.#firstList(type);
    const owner = asWritten ? undefined : this.ownerOf(type, this.trait.name);
    const variant = owner ? "called" : "written";
    const known = this.#functions.find(type, variant);
    if (known) return known;
    if (!owner && (this.#functions.depth > MAX_DEPTH || this.#count > MAX_FUNCTIONS) && type.holdsItself)
      return undefined;
    return this.#define(type, hint, variant, () => (owner ? this.#callDerive(owner) : this.#body(type, coded)));
  }

  #firstList(type: Lowered & { element: Lowered }): Lowered {
    const key = type.element.tag ?? type.element;
    return this.#lists.get(key) ?? this.#lists.set(key, type).get(key)!;
  }

  #body(type: Lowered, coded: readonly Lowered[]): Tokens {
    const { trait } = this;
    let body: Tokens | undefined;
    if (type.kind === "union") return this.#union(type.cases!, coded);
    if (type.kind === "list") body = trait.list?.(type as Of<"list">, this);
    if (type.kind === "tuple" && !type.rest && type.required === type.elements.length) body = trait.tuple?.(type, this);
    return type.kind === "struct" ? this.#struct(type) : (body ?? quote`return ${this.fallback(type)};`);
  }

  #struct(type: Of<"struct">, tag?: string): Tokens {
    this.structDepth++;
    // The general helper calls such a method where a value has it.
    const isPlain = type.fields.every(
      ({ field }) => !field.computed && !/^(?:clone|equals|compare|hashCode|constructor)$/.test(field.name),
    );
    const body =
      (isPlain && type.indexes.length === 0 && this.trait.struct(type, this, tag)) ||
      quote`return ${this.fallback(type)};`;
    this.structDepth--;
    return body;
  }

  #callDerive(owner: Tokens): Tokens {
    const given = this.values.map((value) => quote`${value} as never`);
    return quote`return ${this.tests.areRecords()}
      ? ${owner}.${ident(this.trait.member)}(#(${given}),*)
      : ${this.general}(#(${this.values}),*);`;
  }

  /** An instance of a class that cannot lead back to itself is called at once, which the engine can inline. */
  #forInstance(type: Of<"instance">): Tokens | undefined {
    const { name, method, isBinary } = this.trait;
    const { declaration } = type;
    const isByHand = classChain(type.shape).some((each) =>
      each.declaration.members.some((member) => member.name === method),
    );
    if (!method || isByHand || declaration.abstract || !declaration.provides(name) || !isClosed(type)) return undefined;
    const owner = this.cx.nameValue(declaration);
    if (!owner) return undefined;
    const [first, second] = this.values;
    const tests = this.values.map((value) => quote`${value}?.constructor === ${owner}`);
    const instance = declaration.generics.names.length > 0 ? quote`typeof ${owner}.prototype` : owner;
    return this.#define(
      type,
      "",
      "called",
      () => quote`return #(${tests}) && *
      ? (${first} as ${instance}).${ident(method)}(${isBinary ? quote`${second} as never` : undefined})
      : ${this.general}(#(${this.values}),*);`,
    );
  }

  #union(cases: readonly LoweredCase[], coded: readonly Lowered[]): Tokens {
    const { cx, values, names, trait, input } = this;
    const isCoded = new Set(coded);
    const tag = trait.isBinary && cases.length <= MAX_IN_LINE ? tagOfCases(cases) : undefined;
    const bodyOf = ({ type }: LoweredCase): Tokens | undefined => {
      // The derives of two members would each have an order of their own. But only its own file can run the code in an option.
      const hasForeignCode = ({ field }: LoweredField): boolean =>
        field.span.source !== input.span.source && trait.hasCode?.(field) === true;
      if (type.kind === "struct" && !type.fields.some(hasForeignCode)) this.asWritten.add(type);
      // A call for each member would take a fifth of the time.
      if (
        tag !== undefined &&
        type.kind === "struct" &&
        this.asWritten.has(type) &&
        !type.declaration &&
        isClosed(type)
      )
        return quote`{
          ${this.#struct(type, tag)}
        }`;
      const name = this.nameFor(type, this.#hint, this.asWritten.has(type));
      return (
        name && quote`return ${this.#open.has(name) ? this.inside(values, name) : quote`${name}(#(${values}),*)`};`
      );
    };
    return dispatchCode(
      cases.filter(({ type, tag }) => isCoded.has(type) || tag === "Object"),
      {
        cx,
        values,
        names,
        bodyOf,
        otherwise: quote`${this.general}(#(${values}),*)`,
        hoist: (code) => this.hoist(`case of ${this.#hint}`, code),
      },
    );
  }

  signature(body?: Tokens): Tokens {
    const parameters = this.values.map(
      (value) => quote`${body?.mentions(String(value)) === false ? ident`_${value}` : value}: unknown`,
    );
    return quote`(#(${parameters}),*): ${this.trait.returns}`;
  }

  #define(type: Lowered, hint: string, variant: string, write: () => Tokens): Tokens | undefined {
    const outer = this.#hint;
    this.#hint = type.declaration?.name ?? hint;
    const definition = (name: Tokens): Tokens => {
      this.#count++;
      this.#open.add(name);
      const body = write();
      this.#open.delete(name);
      return quote`function ${name}${this.signature(body)} {
        ${body}
      }`;
    };
    try {
      return this.#functions.inside(() =>
        this.#functions.define(type, this.trait.verb + titleOf(this.#hint), definition, variant),
      );
    } catch (error) {
      if (!(error instanceof EndlessType)) throw error;
      return undefined;
    } finally {
      this.#hint = outer;
    }
  }
}

/** In an object literal, a plain `__proto__` would set the prototype. */
export function keyOf(name: string): Tokens {
  return name === "__proto__" ? quote`[${name}]` : propertyKey(name);
}
