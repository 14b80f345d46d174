import type { ClassShape, Derive, Expansion, Field, Tokens, TypeShape } from "../../macro/api.js";
import { classChain, constructionOf, fieldFor, fieldsOf, ident, quote, quoteSpanned } from "../../macro/api.js";
import { classInStatic, instanceType } from "../code.js";
import { recordName } from "../recorded-name.js";
import { subjectOf, type Subject } from "../subject.js";
import { serde, type SerdeOptions } from "./attribute.js";
import { parameter, Unsupported } from "./coder.js";
import { Fields } from "./fields.js";
import { allMembersOf, hasDirection, tagOfClass, type Member } from "./members.js";
import type { TypePlanner } from "./planner.js";
import { signatureOf } from "./signature.js";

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
    readonly planner: TypePlanner,
    derive: Derive,
  ) {
    const { input, cx, direction } = planner;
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
    const { input, words, cx } = this.planner;
    const { value, key, depth, dict, typeArguments } = words.names;
    const fields = this.#fields(depth);
    const body = quote`
      ${this.#superCall()}
      ${this.#tag === undefined ? undefined : words.set(dict, this.#tag, quote`${this.#options.rename ?? input.name}`)}
      #(${this.#own().flatMap((member) => fields.write(member, this.#subject.access(member.field, quote`this`)))})*
      return ${input.name};`;
    const declared = this.#tag === undefined ? input.name : quote`undefined`;
    const call = quote`return ${words.helper("writeInstance")}(${value}, ${key}, ${depth}, ${declared}#(, ${this.#isGeneric ? typeArguments : undefined})?);`;
    return { statics: this.#static(call), members: this.#hook(cx.importType("qderive", "QDict"), quote`string`, body) };
  }

  read(): Expansion {
    const { input, words } = this.planner;
    const passed = keptFields(this.#type);
    // What the base leaves to its constructor, and this class's does not keep.
    const left = this.#base ? keptFields(this.#base).filter((name) => !passed.includes(name)) : [];
    const own = new Set(this.#own());
    const members = this.#all.filter(
      (member) => left.includes(member.field.name) || (own.has(member) && !passed.includes(member.field.name)),
    );
    const body = quote`
      ${this.#superCall()}
      #(${members.flatMap((member) => this.#assignment(member))})*`;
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

  get #isGeneric(): boolean {
    return this.planner.input.generics.names.length > 0;
  }

  #fields(depth: Tokens): Fields {
    return new Fields(this.planner, this.#all, depth, this.#tag === undefined ? [] : [this.#tag]);
  }

  #own(): Member[] {
    // A field that is declared again has the subclass's type, so it is converted again.
    const again = this.planner.input.fields.filter(({ annotation, abstract }) => annotation && !abstract);
    const names = new Set([...this.#subject.fields, ...again].map(({ name }) => name));
    return this.#all.filter(({ field }) => names.has(field.name));
  }

  #static(body: Tokens): Tokens {
    return quote`
      ${this.#tag === undefined ? undefined : recordName("serdeTag", this.#tag)}
      ${signatureOf(this.planner, instanceType(this.planner.input), body)}`;
  }

  #hook(dictType: Tokens, returns: Tokens, body: Tokens): Tokens {
    const { planner } = this;
    const { dict, depth } = planner.words.names;
    const name = ident`${planner.direction}Fields`;
    return quote`protected ${name}(${parameter(dict, body)}: ${dictType}, ${parameter(depth, body)}: number#(, ${planner.typeArgumentsParameter(body)})?): ${returns} {
      ${body}
    }`;
  }

  #superCall(): Tokens | undefined {
    const { planner } = this;
    const { dict, depth } = planner.words.names;
    return (
      this.#base &&
      quote`super.${ident`${planner.direction}Fields`}(#(${[dict, depth, ...planner.typeArgumentsOf(this.#base)]}),*);`
    );
  }

  #assignment(member: Member): Tokens[] {
    const { field } = member;
    const reading = this.#fields(this.planner.words.names.depth).read(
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
    return [
      quoteSpanned(
        field,
      )`#(if (${reading.test}))? ${isExact ? target : quote`(${target} as unknown)`} = ${reading.value};`,
    ];
  }

  #construction(): Tokens {
    const { input, words } = this.planner;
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
          this.#options.denyUnknownFields ? fields.denyUnknown() : [],
          quote`const ${result} = new ${input.ident}(#(${this.#arguments(fields)}),*);`,
          quote`${result}.deserializeFields(${dict}, ${depth} + 1#(, ${this.#isGeneric ? typeArguments : undefined})?);`,
          quote`return ${result};`,
        ].flat();
    return quote`
      ${start}
      ${words.inside(statements)}`;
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

/** The names of the fields that a class's constructor is given, and stores as they are. Any other is assigned after it. */
function keptFields(type: ClassShape): string[] {
  const { owner, parameters, required } = constructionOf(type);
  if (!owner || required === 0) return [];
  const { node } = owner.members.findLast(({ kind }) => kind === "constructor")!;
  const body = "body" in node ? String(quote`${node.body as Field["node"]}`).replace(/\s+/g, "") : undefined;
  return parameters.slice(0, required).flatMap((parameter) => {
    const { field } = parameter;
    if (!field) return [];
    const target = String(field.access(quote`this`));
    const writes =
      body
        ?.split(target)
        .slice(1)
        .filter((rest) => /^(?:[-+*/%&|^<>?]*=(?!=)|\+\+|--)/.test(rest)) ?? [];
    const isOwn = owner.fields.some(({ node: each }) => each === field.node);
    const isCopy =
      writes.length === (field.parameter ? 0 : 1) &&
      writes.every((rest) => new RegExp(`^=${parameter.name.replaceAll("$", "\\$")}(?:[;}]|this\\b)`).test(rest));
    // Only its own class can assign a private field, and a constructor that cannot be read is taken at its word.
    return body === undefined || (isOwn ? isCopy : field.accessibility === "#private") ? [field.name] : [];
  });
}
