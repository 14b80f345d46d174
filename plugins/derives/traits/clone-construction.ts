// How the copy of an instance is made, before it is filled.

import { classChain, constructionOf, isFunctionField, levelsOf, lower, quote } from "../../macro/api.js";
import type { ClassShape, DeriveInput, Field, Tokens } from "../../macro/api.js";
import { constructionCodeOf } from "../analysis/construction.js";
import { mayGainConstructor } from "../analysis/class-code.js";
import { writeConstruction, type Construction } from "../constructor.js";
import { hasDerive, type Subject } from "../subject.js";
import { clone } from "./clone-code.js";
import { keyOf, type TraitPrinter } from "./printer.js";
import { isPrimitive, typesIn } from "../analysis/reach.js";

function isBound(field: Field): boolean {
  return isFunctionField(field) && !field.parameter && field.initializer !== undefined && field.constant === undefined;
}

/** Whether constructing a class may make functions that hold on to the instance, itself or through code that it calls. */
function makesFunctions(type: ClassShape): boolean {
  const code = constructionCodeOf(type);
  const holdsFunctions = ({ type: shape, parameter }: Field): boolean =>
    !parameter && typesIn(lower(shape)).some(({ kind }) => kind === "function");
  return (
    code.makesFunctions || (code.handsOnInstance && classChain(type).some(({ fields }) => fields.some(holdsFunctions)))
  );
}

/** Only a constructor can give an object its `#private` members and its arrow functions. Any other class is copied without it. */
function needsConstructor(chain: readonly ClassShape[], countsFunctions = true): boolean {
  const hasPrivate = ({ members }: DeriveInput): boolean =>
    members.some(
      (member) => !member.static && (member.name[0] === "#" || member.node.type === "ClassAccessorProperty"),
    );
  return (
    chain.at(-1)?.base !== undefined ||
    chain.some(({ declaration, fields }) => declaration.builtin || fields.some(isBound) || hasPrivate(declaration)) ||
    (countsFunctions && makesFunctions(chain[0]!))
  );
}

/** A base's `clone` serves where it calls the same constructor. It may take the arguments from fields that only it can reach. */
export function inheritsConstruction(input: DeriveInput): boolean {
  const chain = classChain(input.type);
  const base = chain.findIndex(
    ({ declaration }) => declaration !== input && hasDerive(declaration, "Clone", "cloneFrom"),
  );
  return (
    base > 0 &&
    needsConstructor(chain.slice(base)) &&
    chain.slice(0, base).every(({ declaration }) => !declaration.parameters)
  );
}

/** Fields in the order in which an instance gets them: a parameter property before the others of its class. */
export function inOrderOfCreation(input: DeriveInput): Field[] {
  const all = levelsOf(input.type).flatMap(({ fields }) =>
    fields.toSorted((a, b) => Number(b.parameter) - Number(a.parameter)),
  );
  return [...new Map(all.map((field) => [field.name, field])).values()];
}

/** The statements of `clone`. */
export function cloneBody(printer: TraitPrinter): Tokens {
  const chain = classChain(printer.input.type);
  return (needsConstructor(chain) && byConstructor(chain, printer)) || withoutConstructor(printer);
}

/** An instance with just its class's fields gets an empty object, which is far sooner made than a shallow copy. */
function withoutConstructor(printer: TraitPrinter): Tokens {
  const { input, cx } = printer;
  const { copy } = printer.names;
  const general = quote`return ${printer.helper("cloneSelf")}(this);`;
  const fields = inOrderOfCreation(input);
  if (input.abstract || fields.some(({ computed }) => computed)) return general;
  const into = quote`return ${printer.helper("cloneInto")}(this, ${copy});`;
  const keys = fields.map(({ name }) => name);
  if (
    !fields.every(({ type }) => isPrimitive(lower(type))) ||
    !constructionCodeOf(input.type).isInert ||
    mayGainConstructor(input, cx)
  ) {
    return quote`
      if (this.constructor !== ${input.ident} || !${printer.helper("hasKeys")}(this, [#(${keys}),*], true)) ${general}
      const ${copy} = ${cx.global("Object")}.create(${input.ident}.prototype) as this;
      ${into}`;
  }
  // To run a constructor that only stores constants and its arguments cannot be seen, and is faster still.
  const { parameters, required } = constructionOf(input.type);
  const values = parameters
    .slice(0, required)
    .map(({ field }) => (field?.parameter && !field.optional ? field.access(quote`this`) : quote`undefined as never`));
  const isWhole =
    fields.length === required &&
    fields.every((field) => field.parameter && !field.initializer && !field.options(clone));
  return quote`
    if (this.constructor !== ${input.ident}) ${general}
    ${printer.tests.checkKeys(quote`this as object`, keys, general)}
    const ${copy} = new ${input.ident}(#(${values}),*) as this;
    if (${printer.helper("isCloning")}()) ${into}
    ${isWhole ? undefined : quote`${copy}.cloneFrom(this);`}
    return ${copy};`;
}

function byConstructor(chain: readonly ClassShape[], printer: TraitPrinter): Tokens | undefined {
  const { input, cx } = printer;
  const { parameters, required } = constructionOf(input.type);
  const given = parameters.slice(0, required);
  const isReachable = (field: Field | undefined): field is Field =>
    field !== undefined && (field.accessibility !== "#private" || input.fields.includes(field));
  const lacking = given.filter(({ field }) => !isReachable(field));
  const help = "give the parameter a default, or keep it in a field of the same name.";
  for (const { name, span } of lacking) {
    const cause = `no field of \`${input.name}\` holds \`${name}\``;
    if (needsConstructor(chain, false))
      cx.error(span, `\`Clone\` has to call this constructor, and ${cause}.`, { code: "QD2303", help });
    else {
      const message = `A clone's functions may still act on the original: \`Clone\` cannot call this constructor, since ${cause}.`;
      cx.warn(span, message, { code: "QD2255", help });
    }
  }
  if (lacking.length > 0) return undefined;

  const values = given.map(({ field }) =>
    field!.accessibility === "private" ? quote`this[${field!.name}]` : field!.access(quote`this`),
  );
  const copied = given.flatMap(({ name, field }, at) => {
    const isCopied = !isPrimitive(lower(field!.type)) && !isFunctionField(field!) && !field!.options(clone)?.share;
    return isCopied && constructionCodeOf(input.type).treatmentOf(name, field!).isUsed ? at : [];
  });
  const list = constructionCodeOf(input.type).choosesFunctions
    ? quote`${printer.helper("argumentsOf")}(this, [#(${values}),*])`
    : quote`[#(${values}),*]`;
  if (copied.length > 0) return quote`return ${printer.helper("cloneConstructed")}(this, ${list}, [#(${copied}),*]);`;
  return quote`return ${printer.helper("cloneSelf")}(this, () => ${cx.global("Reflect")}.construct(this.constructor, ${list}));`;
}

/** The statement that ends the constructor, so that a copy can tell the functions that it made from those put in their place. */
export function notingOfFunctions(printer: TraitPrinter, subject: Subject): Construction | undefined {
  const { input, cx } = printer;
  if (!needsConstructor(classChain(input.type))) return undefined;
  const mayHoldFunction = (field: Field): boolean =>
    typesIn(lower(field.type), ({ kind }) => kind !== "instance").some((type) =>
      ["function", "any", "opaque", "parameter"].includes(type.kind),
    );
  const fields = subject.fields.filter(
    (field) => !field.computed && !field.parameter && !field.options(clone)?.share && mayHoldFunction(field),
  );
  const chooses = constructionCodeOf(input.type).choosesFunctions;
  if (fields.length === 0 && !chooses) return undefined;
  const entries = fields.map((field) => quote`${keyOf(field.name)}: ${subject.access(field, quote`this`)}`);
  const takesValues = constructionOf(input.type).parameters.length > 0;
  const ending = (_type: Tokens, given: Tokens | undefined): Tokens => {
    const rest = given && takesValues ? [given, ...(chooses ? [quote`this`] : [])] : [];
    return quote`${printer.helper("noteFunctions")}({ #(${entries}),* }#(, ${rest})*);`;
  };
  const mayAdd = !mayGainConstructor(input, cx) && !input.provides("ToMigrationState");
  return writeConstruction({ opening: [], ending, field: "#noted", mayAdd }, input, cx);
}
