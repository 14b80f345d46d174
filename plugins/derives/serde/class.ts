import { classChain, ident, quote, quoteSpanned } from "../../macro/api.js";
import type { ClassShape, Derive, Expansion, Field, Tokens } from "../../macro/api.js";
import { classInStatic, instanceType } from "../code.js";
import { recordName } from "../recorded-name.js";
import { subjectOf, type Subject } from "../traits/subject.js";
import { serde, type SerdeOptions } from "./attribute.js";
import { parameter, Unsupported } from "./coder.js";
import { Fields } from "./fields.js";
import { allMembersOf, hasDirection, tagOfClass, type Member } from "./members.js";
import type { Planner } from "./planner.js";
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
    readonly planner: Planner,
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
    const passed = constructorFields(this.#type);
    // What the base leaves to its constructor, and this class's does not take.
    const left = this.#base ? constructorFields(this.#base).filter((name) => !passed.includes(name)) : [];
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
    const names = new Set(this.#subject.fields.map(({ name }) => name));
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
    const { value, key, depth, dict, result, typeArguments } = words.names;
    const start = quote`const ${dict} = ${words.helper("asDict")}(${value}, ${key}, ${depth});`;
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

  #arguments(fields: Fields): Tokens[] {
    return requiredParameters(this.#type).map(({ name, optional }) => {
      const member = this.#all.find(({ field }) => isFieldFor(name, field.name));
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

function isFieldFor(parameter: string, field: string): boolean {
  return field.replace(/^[#_]/, "") === parameter.replace(/^_/, "");
}

function requiredParameters(type: ClassShape): NonNullable<ClassShape["declaration"]["parameters"]> {
  const all = classChain(type).find(({ declaration }) => declaration.parameters)?.declaration.parameters ?? [];
  return all.slice(0, all.findLastIndex(({ optional }) => !optional) + 1);
}

/** The names of the fields that a class's constructor is given. */
function constructorFields(type: ClassShape): string[] {
  const parameters = requiredParameters(type);
  if (parameters.length === 0) return [];
  return allMembersOf(type)!.flatMap(({ field }) =>
    parameters.some(({ name }) => isFieldFor(name, field.name)) ? [field.name] : [],
  );
}
