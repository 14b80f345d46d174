import type { ClassShape, Derive, Expansion, Field, IndexSignature, Tokens, TypeShape } from "../../macro/api.js";
import { classChain, constructionOf, fieldFor, fieldsOf, ident, lower, quote, quoteSpanned } from "../../macro/api.js";
import { constructionCodeOf } from "../analysis/construction.js";
import { isPrimitive } from "../analysis/reach.js";
import { classInStatic, instanceType } from "../code.js";
import { recordName } from "../recorded-name.js";
import { subjectOf, type Subject } from "../subject.js";
import { serde, type SerdeOptions } from "./attribute.js";
import { parameter, Unsupported } from "./coder.js";
import { Fields } from "./fields.js";
import type { JsonTextPrinter } from "./json-text.js";
import { allMembersOf, hasDirection, keysOf, tagOfClass, type Member } from "./members.js";
import type { CoderPrinter } from "./printer.js";
import { refuseContents, warnOfLostUndefined } from "./round-trip.js";
import { withRules } from "./rules.js";
import { jsonSignatureOf, signatureOf } from "./signature.js";
import { copyOthers } from "./struct.js";

/** Writes one of the two derives for a class. Each class of a hierarchy converts its own fields, and calls `super` for the rest. */
export class ClassWriter {
  readonly #type: ClassShape;
  readonly #options: SerdeOptions;
  readonly #subject: Subject;
  readonly #tag: string | undefined;
  readonly #all: readonly Member[];
  readonly #declared: ReadonlySet<Field>;
  /** The nearest base that has the derive. */
  readonly #base: ClassShape | undefined;

  constructor(
    readonly printer: CoderPrinter,
    derive: Derive,
  ) {
    const { input, cx, direction } = printer;
    this.#type = input.type as ClassShape;
    this.#options = input.options(serde) ?? {};
    this.#subject = subjectOf(input, derive, `${direction}Fields`, cx);
    this.#tag = tagOfClass(this.#type);
    this.#all = allMembersOf(this.#type)!;
    this.#declared = new Set(input.fields);
    this.#base = classChain(this.#type.base).find(({ declaration }) => hasDirection(declaration, direction));
    this.#fields(quote``).checkNames();
  }

  write(): Expansion {
    const { input, words, cx } = this.printer;
    const { value, key, depth, dict, typeArguments } = words.names;
    const fields = this.#fields(depth);
    const body = quote`
      ${this.#superCall()}
      ${this.#tag === undefined ? undefined : words.set(dict, this.#tag, quote`${this.#options.rename ?? input.name}`)}
      #(${this.#own().flatMap((member) => fields.write(member, this.#subject.access(member.field, quote`this`)))})*
      #(${this.#others(quote`this as never`, dict)})*
      ${refuseContents(this.printer)}
      ${this.#check()}
      return ${input.name};`;
    const declared = this.#tag === undefined ? input.name : quote`undefined`;
    const call = quote`return ${words.helper("writeInstance")}(${value}, ${key}, ${depth}, ${declared}#(, ${this.#isGeneric ? typeArguments : undefined})?);`;
    const statics = quote`
      ${this.#static(call)}

      ${jsonSignatureOf(this.printer, (texts) => this.#jsonText(texts))}`;
    return { statics, members: this.#hook(cx.importType("qderive", "QDict"), quote`string`, body) };
  }

  read(): Expansion {
    const { input, words } = this.printer;
    const passed = passingOf(this.#type).kept;
    // What the base leaves to its constructor, and this class's does not keep.
    const left = this.#base ? passingOf(this.#base).kept.filter((name) => !passed.includes(name)) : [];
    const own = new Set(this.#own());
    const members = this.#all.filter(
      (member) => left.includes(member.field.name) || (own.has(member) && !passed.includes(member.field.name)),
    );
    const body = quote`
      ${this.#superCall()}
      #(${members.flatMap((member) => this.#assignment(member))})*
      #(${this.#others(words.names.dict, quote`this as never`)})*
      ${this.#check()}`;
    warnOfLostUndefined(this.#own(), this.printer);
    const name = this.#options.rename ?? input.name;
    const registration =
      this.#tag === undefined || input.abstract
        ? undefined
        : quote`readonly serdeTag: string = ${words.helper("registerTag")}(${classInStatic(input)}, ${name});`;
    return {
      statics: quote`
        ${input.abstract && this.#tag === undefined ? undefined : this.#static(this.#construction())}

        ${registration}`,
      members: this.#hook(words.type("Data"), quote`void`, body),
    };
  }

  /** The class's own `check`. It holds for its subclasses too, since those call `super`. */
  #check(): Tokens | undefined {
    const { input, words } = this.printer;
    const rules = { at: input, type: this.#type, options: this.#options };
    const { call } = withRules({ call: (value) => quote`${value}` }, rules, this.printer);
    return this.#options.check && quote`${call(quote`this`, quote`undefined`, words.names.depth)};`;
  }

  /** Only for a class that has all its fields to itself. */
  #jsonText(texts: JsonTextPrinter): Tokens | undefined {
    const { input, words } = this.printer;
    const { value, depth, source } = words.names;
    if (input.base ?? this.#tag ?? this.#options.check ?? (input.abstract || this.#indexes.length > 0))
      return undefined;
    const text = texts.members(this.#own(), ({ field }) => this.#subject.access(field, source));
    const isOther = quote`!(${value} instanceof ${input.ident}) || ${value}.constructor !== ${input.ident} || ${depth} > 1000`;
    return (
      text &&
      quote`
        if (${isOther}) return ${words.helper("printQObject")}(${input.ident}.serialize(${value} as never, undefined, ${depth}));
        ${text.mentions(String(source)) ? quote`const ${source} = ${value};` : undefined}
        ${text}`
    );
  }

  get #indexes(): readonly IndexSignature[] {
    return classChain(this.#type).find(({ indexes }) => indexes?.length)?.indexes ?? [];
  }

  /** The class that is read or written converts them, since only that knows all its fields. */
  #others(from: Tokens, into: Tokens): Tokens[] {
    const { input, words } = this.printer;
    const methods = classChain(this.#type).flatMap(({ declaration }) => declaration.members.map(({ name }) => name));
    const extra = [
      ...methods,
      "constructor",
      "serializeFields",
      "deserializeFields",
      ...(this.#tag === undefined ? [] : [this.#tag]),
    ];
    const statements = copyOthers(this.printer, this.#indexes, this.#all, [from, into, words.names.depth], extra);
    return statements.map((each) => quote`if (this.constructor === ${input.ident}) ${each}`);
  }

  get #isGeneric(): boolean {
    return this.printer.input.generics.names.length > 0;
  }

  #fields(depth: Tokens): Fields {
    return new Fields(this.printer, this.#all, depth, this.#tag === undefined ? [] : [this.#tag]);
  }

  #own(): Member[] {
    // A field that is declared again has the subclass's type, so it is converted again.
    const again = this.printer.input.fields.filter(({ annotation, abstract }) => annotation && !abstract);
    const names = new Set([...this.#subject.fields, ...again].map(({ name }) => name));
    return this.#all.filter(({ field }) => names.has(field.name));
  }

  #static(body: Tokens): Tokens {
    return quote`
      ${this.#tag === undefined ? undefined : recordName("serdeTag", this.#tag)}
      ${signatureOf(this.printer, instanceType(this.printer.input), body)}`;
  }

  #hook(dictType: Tokens, returns: Tokens, body: Tokens): Tokens {
    const { printer } = this;
    const { dict, depth } = printer.words.names;
    const name = ident`${printer.direction}Fields`;
    return quote`protected ${name}(${parameter(dict, body)}: ${dictType}, ${parameter(depth, body)}: number#(, ${printer.typeArgumentsParameter(body)})?): ${returns} {
      ${body}
    }`;
  }

  #superCall(): Tokens | undefined {
    const { printer } = this;
    const { dict, depth } = printer.words.names;
    return (
      this.#base &&
      quote`super.${ident`${printer.direction}Fields`}(#(${[dict, depth, ...printer.typeArgumentsOf(this.#base)]}),*);`
    );
  }

  #assignment(member: Member): Tokens[] {
    const { field } = member;
    const reading = this.#fields(this.printer.words.names.depth).read(
      member,
      field.initializer !== undefined || (member.options.skip === true && !field.parameter),
    );
    if (!reading) return [];
    const isOwn = this.#declared.has(field);
    if (field.accessibility === "#private" && !isOwn)
      throw new Unsupported(
        `its constructor does not take \`${field.name}\`, which its base's does`,
        "pass that parameter on",
      );
    const target = this.#subject.access(field, quote`this`);
    const isExact =
      isOwn && !field.readonly && !field.optional && /^(?:scalar|number|bigint|string|boolean)$/.test(field.type.kind);
    const { item } = this.printer.words.names;
    // `beforeConstructor` has the fields read into a stand-in, which has no private ones.
    if (field.accessibility === "#private" && constructionOf(this.#type).required > 0)
      return [
        quoteSpanned(field)`#(if (${reading.test}))? {
          const ${item}: unknown = ${reading.value};
          if (${field.key} in (this as object)) (${target} as unknown) = ${item};
        }`,
      ];
    const statement = this.#mayBeFrozen(field)
      ? quote`${this.printer.words.helper("assignField")}(this, ${field.name}, ${reading.value});`
      : quote`${isExact ? target : quote`(${target} as unknown)`} = ${reading.value};`;
    return [quoteSpanned(field)`#(if (${reading.test}))? ${statement}`];
  }

  /** Freezing does not reach a private field. */
  #mayBeFrozen({ accessibility, computed }: Field): boolean {
    return accessibility !== "#private" && !computed && constructionCodeOf(this.#type).handsOnInstance;
  }

  #construction(): Tokens {
    const { input, words } = this.printer;
    const { depth, dict, result, typeArguments } = words.names;
    const start = quote`const ${dict} = ${words.dictOfValue()};`;
    const named =
      this.#tag === undefined
        ? undefined
        : quote`${words.helper("taggedClass")}(${input.ident}, ${dict}, ${this.#tag})`;
    const dispatch =
      named && quote`return ${named}.deserialize(${dict}, undefined, ${depth}) as ${instanceType(input)};`;
    const fields = this.#fields(quote`${depth} + 1`);
    const statements = input.abstract
      ? [dispatch!]
      : [
          dispatch ? quote`if (${named} !== ${input.ident}) ${dispatch}` : [],
          this.#options.denyUnknownFields && this.#indexes.length === 0 ? fields.denyUnknown() : [],
          this.#instantiation(fields),
          quote`${result}.deserializeFields(${dict}, ${depth} + 1#(, ${this.#isGeneric ? typeArguments : undefined})?);`,
          quote`return ${result};`,
        ].flat();
    const body = quote`
      ${start}
      ${words.inside(statements)}`;
    const { message } = this.#options;
    if (message === undefined) return body;
    return quote`return ${words.helper("withMessage")}(${message}, () => {
      ${body}
    });`;
  }

  #instantiation(fields: Fields): Tokens[] {
    const { input, words } = this.printer;
    const { result, source, dict, depth, typeArguments } = words.names;
    const values = this.#arguments(fields);
    const { restored } = passingOf(this.#type);
    const places = constructionOf(this.#type).parameters.flatMap(({ field }, at) => {
      const member = this.#all.find((each) => each.field.name === field?.name);
      return member && restored.includes(member.field.name) && !member.options.skip
        ? [[member.field.name, at] as const]
        : [];
    });
    if (values.length === 0) return [quote`const ${result} = new ${input.ident}();`];
    const keys = this.#all.flatMap((each) => keysOf([each]) ?? []);
    return [
      quote`const ${source}: unknown[] = [#(${values}),*];`,
      quote`${words.helper("beforeConstructor")}(${input.ident}, ${dict}, ${depth}, [#(${keys}),*]#(, ${this.#isGeneric ? typeArguments : undefined})?);`,
      quote`const ${result} = new ${input.ident}(#(${source}[${values.map((_, at) => at)}] as never),*);`,
      ...places.map(([name, at]) => quote`${words.helper("assignField")}(${result}, ${name}, ${source}[${at}]);`),
    ];
  }

  /** An object that a constructor takes, where a field has each property that it needs. */
  #optionsArgument(type: TypeShape, fields: Fields): Tokens | undefined {
    if (type.kind !== "object") return undefined;
    const entries = type.fields.map((property) => {
      const field = fieldFor(property.name, fieldsOf(this.#type));
      const member = this.#all.find((each) => each.field.name === field?.name);
      const reading = member && fields.read(member, property.optional);
      if (!reading) return property.optional ? [] : undefined;
      return reading.test
        ? quote`...(${reading.test} && { ${property.key}: ${reading.value} })`
        : quote`${property.key}: ${reading.value}`;
    });
    return entries.every((each) => each !== undefined) ? quote`{ #(${entries.flat()}),* } as never` : undefined;
  }

  #arguments(fields: Fields): Tokens[] {
    const { parameters, required } = constructionOf(this.#type);
    return parameters.slice(0, required).map(({ name, optional, type, field }) => {
      const member = this.#all.find((each) => each.field.name === field?.name);
      const whole = member || optional ? undefined : this.#optionsArgument(type, fields);
      if (whole) return whole;
      const reading = member && fields.read(member, optional);
      if (reading?.test) return quote`${reading.test} ? ${reading.value} : undefined`;
      if (member ?? optional) return reading?.value ?? quote`undefined`;
      throw new Unsupported(
        `its constructor needs \`${name}\`, and no field has that name`,
        "give the parameter a default, or keep it in a field of the same name",
      );
    });
  }
}

/** How a field that a class's constructor is given comes to hold what was read. */
interface Passing {
  /** The names of those that the constructor stores as they are, or that `deserialize` gives the same object again. */
  readonly kept: readonly string[];
  /** Those of the second kind. To read one a second time would take twice as long for each level of a recursive type. */
  readonly restored: readonly string[];
}

/** Any other field is read again after the constructor. */
function passingOf(type: ClassShape): Passing {
  const { owner, parameters, required } = constructionOf(type);
  const [kept, restored]: [string[], string[]] = [[], []];
  for (const { name, field } of parameters.slice(0, required)) {
    if (!field) continue;
    const { isKept, isUsed } = constructionCodeOf(type).treatmentOf(name, field);
    const isHidden = field.accessibility === "#private";
    // Only its own class can assign a private field.
    if (isKept || (isHidden && !owner!.fields.some(({ node }) => node === field.node))) kept.push(field.name);
    else if (!isUsed && !isHidden && !isPrimitive(lower(field.type))) restored.push(field.name);
  }
  return { kept: [...kept, ...restored], restored };
}
