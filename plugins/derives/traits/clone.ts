import {
  classChain,
  constructionOf,
  defineAttribute,
  defineDerive,
  describeType,
  isFunctionField,
  quote,
  quoteSpanned,
} from "../../macro/api.js";
import type { ClassShape, Context, Derive, DeriveInput, Expansion, Field, Tokens } from "../../macro/api.js";
import { helper } from "../code.js";
import { hasDerive, isStruct, isPrimitive, leavesOf, plainFunction, subjectOf, type Subject } from "../subject.js";

export const clone = defineAttribute("clone", { on: "field", options: { share: "flag" } });

export const Clone: Derive = defineDerive({
  name: "Clone",
  on: ["class", "interface", "alias"],
  attributes: [clone],
  needsChecker: false,
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  const subject = subjectOf(input, Clone, "cloneFrom", cx);
  for (const field of subject.fields) checkCloneable(field, cx);
  if (input.kind !== "class") return { statics: cloneFunction(input, subject, cx) };

  const copies = subject.fields.map((field) => {
    const target = subject.access(field, quote`this`);
    return quoteSpanned(
      field,
    )`${field.readonly || field.optional ? quote`(${target} as unknown)` : target} = ${copyOf(field, subject.access(field, quote`source`), cx, target)};`;
  });
  const usesSource = copies.length > 0 || subject.hasSuper;
  const cloneMethod = (): Tokens => quote`
    /** A deep copy. */
    clone(): this {
      return ${helper(cx, "cloneInstance")}(this#(, () => ${construction(input, cx)})?);
    }`;
  return {
    members: quote`
      ${inheritsConstruction(input) ? undefined : cloneMethod()}

      /** Makes this object a deep copy of \`source\`. */
      cloneFrom(${usesSource ? quote`source` : quote`_source`}: this): void {
        ${subject.hasSuper ? quote`super.cloneFrom(source);` : undefined}
        #(${copies})*
      }`,
  };
}

/** Whether constructing a class may make functions that hold on to the instance. */
function makesFunctions({ members, ambient, span }: DeriveInput): boolean {
  const code = members.flatMap(({ kind, node, static: isStatic }) =>
    kind === "constructor" && "body" in node
      ? [node.body as Field["node"]]
      : kind === "field" && !isStatic && "value" in node && node.value
        ? [node.value as Field["node"]]
        : [],
  );
  const text = ambient ? "" : code.map(({ start, end }) => span.source.text.slice(start!, end!)).join();
  return /\.bind\(\s*this\b|(?:=>|\bfunction\b)[^]*\bthis\b/.test(text);
}

function isBound(field: Field): boolean {
  return isFunctionField(field) && !field.parameter && field.initializer !== undefined && field.constant === undefined;
}

function copyOf(field: Field, value: Tokens, cx: Context, own?: Tokens): Tokens {
  if (isPrimitive(field.type) || field.options(clone)?.share) return value;
  if (isFunctionField(field))
    return own && !field.parameter ? quote`${helper(cx, "cloneFunction")}(${value}, ${own})` : value;
  return quote`${helper(cx, "cloneValue")}(${value}#(, ${plainFunction(field, Clone, "clone", cx)})?)`;
}

function cloneFunction(input: DeriveInput, { fields, type }: Subject, cx: Context): Tokens {
  const entries = fields.flatMap((field) => {
    const value = field.access(quote`value`);
    const copy = copyOf(field, value, cx);
    if (copy === value) return [];
    return field.optional
      ? quoteSpanned(field)`...(${value} !== undefined && { ${field.key}: ${copy} })`
      : quoteSpanned(field)`${field.key}: ${copy}`;
  });
  const object = quote`{
    ...value,
    #(${entries},)*
  }`;
  return quote`clone${input.generics.parameters}(value: ${type}): ${type} {
    return ${isStruct(input.type) ? object : quote`${helper(cx, "cloneValue")}(value)`};
  }`;
}

function checkCloneable(field: Field, cx: Context): void {
  const lacking = leavesOf(field.type).find(
    (leaf) =>
      leaf.kind === "class" && !classChain(leaf).some(({ declaration }) => hasDerive(declaration, Clone, "clone")),
  );
  if (!lacking || field.options(clone)?.share) return;
  cx.error(field, `\`${field.name}\` cannot be cloned: \`${describeType(lacking)}\` does not derive Clone.`, {
    code: "QD2302",
    help: "derive it there, or add `@clone({ share: true })` here to copy the reference.",
  });
}

/** Only a constructor can give an object its `#private` members and its arrow functions. Any other class is copied without it. */
function needsConstructor(chain: readonly ClassShape[], countsFunctions = true): boolean {
  const hasPrivate = ({ members }: DeriveInput): boolean =>
    members.some(
      (member) => !member.static && (member.name[0] === "#" || member.node.type === "ClassAccessorProperty"),
    );
  return (
    chain.at(-1)?.base !== undefined ||
    chain.some(
      ({ declaration, fields }) =>
        declaration.builtin ||
        fields.some(isBound) ||
        hasPrivate(declaration) ||
        (countsFunctions && makesFunctions(declaration)),
    )
  );
}

/** A base's `clone` serves where it calls the same constructor. It may take the arguments from fields that only it can reach. */
function inheritsConstruction(input: DeriveInput): boolean {
  const chain = classChain(input.type);
  const base = chain.findIndex(
    ({ declaration }) => declaration !== input && hasDerive(declaration, Clone, "cloneFrom"),
  );
  return (
    base > 0 &&
    needsConstructor(chain.slice(base)) &&
    chain.slice(0, base).every(({ declaration }) => !declaration.parameters)
  );
}

function construction(input: DeriveInput, cx: Context): Tokens | undefined {
  const chain = classChain(input.type);
  if (!needsConstructor(chain)) return undefined;

  const { parameters, required } = constructionOf(input.type);
  let isBlocked = false;
  const values = parameters.slice(0, required).map(({ name, span, field }) => {
    if (field && (field.accessibility !== "#private" || input.fields.includes(field)))
      return field.accessibility === "private" ? quote`this[${field.name}]` : field.access(quote`this`);
    if (!needsConstructor(chain, false)) {
      isBlocked = true;
      cx.warn(
        span,
        `A clone's functions may still act on the original: \`Clone\` cannot call this constructor, since no field of \`${input.name}\` holds \`${name}\`.`,
        { code: "QD2255", help: "give the parameter a default, or keep it in a field of the same name." },
      );
      return quote`undefined`;
    }
    cx.error(span, `\`Clone\` has to call this constructor, and no field of \`${input.name}\` holds \`${name}\`.`, {
      code: "QD2303",
      help: "give the parameter a default, or keep it in a field of the same name.",
    });
    return quote`undefined`;
  });
  if (isBlocked) return undefined;
  return quote`${cx.global("Reflect")}.construct(this.constructor, [#(${values}),*])`;
}
