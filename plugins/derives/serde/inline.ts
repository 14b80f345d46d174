// The code for each type that needs no function of its own: primitives, collections and instances.

import {
  type ClassShape,
  type DeriveInput,
  type Lowered,
  SCALARS,
  type Tokens,
  type TypeShape,
  describeType,
  quote,
  savedValueOf,
  splitNullish,
  lower,
} from "../../macro/api.js";
import { type Coder, type Printer, Unsupported } from "./coder.js";
import { choiceCoder, choicesOf, flagsCoder } from "./constants.js";
import { badKey, isNumeric, keyRuleOf } from "./keys.js";
import { hasDirection, tagOfClass, withoutUndefined } from "./members.js";

export function inlineCoder(printer: Printer, type: Lowered): Coder {
  const { words, reading } = printer;
  const verb = reading ? "read" : "write";
  const item = (part: TypeShape): Tokens => words.converter(printer.print(part));
  const deep = (name: string, ...rest: Tokens[]): Coder => words.deep(words.helper(name), ...rest);
  switch (type.kind) {
    case "primitive":
      return type.shape.branded ? cast(printer, primitiveCoder(printer, type)) : primitiveCoder(printer, type);
    case "null":
      return words.leaf("asNull");
    case "literal":
    case "enum": {
      const choices = choicesOf(type.shape);
      return choices
        ? choiceCoder(choices, printer.direction, words)
        : flagsCoder(type.shape as TypeShape & { kind: "enum" }, words);
    }
    case "value":
      if (type.shape.kind === "date") return words.leaf(`${verb}Date`);
      return type.hasText ? cast(printer, words.leaf(`${verb}Text`, type.name)) : refuse(type);
    case "set":
      return deep(`${verb}Set`, item(type.element.shape));
    case "tuple": {
      const { elements, required, rest } = type;
      const items = quote`[#(${elements.map(({ shape }, index) => item(index < required ? shape : withoutUndefined(shape)))}),*]`;
      return required === elements.length && !rest
        ? deep("asTuple", items)
        : deep("asOpenTuple", items, quote`${required}`, ...(rest ? [item(rest.shape)] : []));
    }
    case "map":
      return deep(`${verb}Map`, item(type.value.shape), mapKey(printer, type.key.shape));
    case "record": {
      const name = keyCheck(printer, type.key.shape);
      return deep("asRecord", entryConverter(printer, type.value.shape), ...(name ? [name] : []));
    }
    case "binary":
      return binaryCoder(printer, type, item({ kind: "scalar", name: type.scalar }));
    case "instance":
      return heldCoder(printer, type.shape) ?? instanceCoder(printer, type.shape);
    case "parameter": {
      const index = printer.input.generics.names.indexOf(type.name);
      const callee = quote`(${words.names.typeArguments}[${index}] ?? ${words.helper("asQObject")})`;
      return cast(printer, words.deep(index < 0 ? words.helper("asQObject") : callee));
    }
    case "any":
      if (type.takes === "present") return cast(printer, deep("asPresent"));
      return deep(type.takes === "all" ? "asQObject" : "asCompound");
    case "never":
    case "undefined":
      return words.leaf("asOneOf", quote`[]`);
    default:
      return refuse(type);
  }
}

/** For a type that has no form in JSON. */
export function refuse({ kind, shape }: Lowered): never {
  if (shape.kind !== "unknown" || kind === "function")
    throw new Unsupported(`JSON cannot hold ${kind === "function" ? "a function" : `\`${describeType(shape)}\``}`);
  const remedy = shape.global ? undefined : "annotate it with a type that JSON can hold";
  throw new Unsupported(shape.reason, shape.missing?.remedy ?? remedy);
}

/** The statements that convert a list. */
export function listBody(element: TypeShape, returns: Tokens, printer: Printer): Tokens {
  const { words, cx, reading } = printer;
  const { depth, source, result, index, item } = words.names;
  const coder = printer.print(element);
  const inner = quote`${depth} + 1`;
  const loop = quote`for (let ${index} = 0; ${index} < ${source}.length; ${index}++) {
    const ${item} = ${source}[${index}];
    ${result}[${index}] = ${reading ? words.tested(coder, item, index, inner) : coder.call(item, index, inner)};
  }`;
  return quote`
    const ${source} = ${words.listOfValue()};
    const ${result} = new ${cx.global("Array")}<${reading ? quote`unknown` : cx.importType("qderive", "QObject")}>(${source}.length);
    ${words.inside([loop])}
    return ${result} #(as ${reading ? returns : undefined})?;`;
}

function primitiveCoder(
  printer: Printer,
  { primitive, scalar, pattern, shape }: Lowered & { kind: "primitive" },
): Coder {
  const { words, reading } = printer;
  if (pattern !== undefined) return patternCoder(printer, pattern, shape);
  const whole = { number: "F64", boolean: "Boolean", string: "String", bigint: "BigInt" }[primitive];
  const name = scalar === "size" ? "U64" : (scalar?.toUpperCase() ?? whole);
  const coder = words.leaf((primitive !== "bigint" ? "as" : reading ? "read" : "write") + name);
  if (primitive === "bigint" || scalar === "f32") return coder;
  const { range } = SCALARS[scalar ?? "f64"];
  const test = (value: Tokens): Tokens => {
    const is = quote`typeof ${value} === ${primitive}`;
    if (primitive !== "number") return is;
    if (!range) return quote`${is} && ${printer.cx.global("Math")}.abs(${value}) < 2 ** 53`;
    // `-0` is read as 0, which only the helper sees to.
    const whole = quote`${printer.cx.global("Object")}.is(${value}, ${value} ${range[0] < 0 ? quote`|` : quote`>>>`} 0)`;
    return scalar?.endsWith("32")
      ? quote`${is} && ${whole}`
      : quote`${is} && ${whole} && ${value} >= ${Number(range[0])} && ${value} <= ${Number(range[1])}`;
  };
  return { ...coder, test };
}

function binaryCoder(
  { words, reading, cx }: Printer,
  { name, tag }: Lowered & { kind: "binary" },
  element: Tokens,
): Coder {
  if (!reading) return words.deep(words.helper("writeBinary"), element, quote`${tag}`);
  const list = words.deep(words.helper("asList"), element);
  return {
    call(...given) {
      const elements = list.call(...given);
      if (name !== tag) return quote`${cx.global(name)}.from(${elements})`;
      if (name.endsWith("Array")) return quote`new ${cx.global(name)}(${elements})`;
      const buffer = quote`new ${cx.global("Uint8Array")}(${elements}).buffer`;
      return name === "DataView" ? quote`new ${cx.global(name)}(${buffer})` : buffer;
    },
  };
}

function patternCoder(printer: Printer, pattern: string, type: TypeShape): Coder {
  return printer.words.leaf("asMatching", withoutRetries(pattern), describeType(type));
}

/** Between two `${string}`, the first match of a text is as good as any. To try each would take a power of the input's length. */
function withoutRetries(pattern: string): string {
  const [first, ...rest] = pattern.split("[^]*");
  if (/(?<!\\)\|/.test(pattern.replace(/\(\?.*\)/, ""))) return pattern;
  let groups = 0;
  const parts = rest.map((text, at) =>
    at < rest.length - 1 && /^(?:\\\W|[^\\(])*$/.test(text) ? `(?=([^]*?${text}))(?:\\${++groups})` : `[^]*${text}`,
  );
  return first! + parts.join("");
}

/** The converter of a dictionary's values. One that is `undefined` is left out, where the type allows it. */
export function entryConverter(printer: Printer, type: TypeShape): Tokens {
  const { value } = printer.words.names;
  const coder = printer.print(type);
  const lowered = lower(type);
  const mayLack =
    splitNullish(type).undefined || lowered.kind === "undefined" || (lowered.kind === "any" && lowered.takes === "all");
  return printer.words.converter(
    mayLack ? { call: (...given) => quote`${value} === undefined ? undefined : ${coder.call(...given)}` } : coder,
  );
}

/** The check of a dictionary's keys, which are text whatever their type says. Any string needs none. */
export function keyCheck(printer: Printer, type: TypeShape): Tokens | undefined {
  const { words } = printer;
  const rule = keyRuleOf(type);
  if (rule === "number") return words.helper("asNumberKey");
  return (
    rule &&
    words.converter(
      "names" in rule ? words.leaf("asOneOf", quote`[#(${rule.names}),*]`) : patternCoder(printer, rule.pattern, type),
    )
  );
}

/** The converter of a map's keys. A number is written as its digits. */
function mapKey(printer: Printer, type: TypeShape): Tokens {
  const { words } = printer;
  const choices = choicesOf(type);
  const coder = printer.print(type);
  if (type.kind === "string" || choices?.every(({ wire }) => typeof wire === "string")) return words.converter(coder);
  if (!isNumeric(type) && !choices?.every(({ wire }) => typeof wire === "number")) badKey(type);
  return words.converter({
    call: (value, key, depth) =>
      printer.reading
        ? coder.call(quote`${words.helper("numberFromKey")}(${value}, ${key})`, key, depth)
        : quote`${printer.cx.global("String")}(${coder.call(value, key, depth)})`,
  });
}

/** A bitfield, a wrapper or a cell, which stands as the value that it holds. */
export function heldCoder(printer: Printer, type: ClassShape): Coder | undefined {
  const saved = savedValueOf(type);
  const { declaration, typeArguments } = type;
  if (!saved || saved.adding || (declaration.builtin && typeArguments.length === 0)) return undefined;
  const { words } = printer;
  const inner = printer.print(saved.type);
  const owner =
    printer.reading &&
    (printer.cx.nameValue(declaration) ??
      (declaration.builtin ? printer.cx.import("qderive", declaration.name) : nameClass(printer, declaration)));
  return {
    call: (value, key, depth) =>
      owner
        ? quote`${words.helper("converting")}(${key}, () => ${owner}.fromSavedValue(${words.forUser(inner, value, depth)}))`
        : inner.call(quote`${words.helper("heldValue")}(${value}, ${key})`, key, depth),
  };
}

function instanceCoder(printer: Printer, type: ClassShape): Coder {
  const { declaration } = type;
  const { name } = declaration;
  if (!hasDirection(declaration, printer.direction))
    throw new Unsupported(
      `\`${name}\` does not derive ${printer.derive}`,
      declaration.builtin ? undefined : `derive it on \`${name}\``,
      declaration.builtin ? undefined : declaration,
    );
  const isTagged = tagOfClass(type) !== undefined;
  if (declaration.abstract && !isTagged)
    throw new Unsupported(
      `\`${name}\` is abstract, and nothing would tell its subclasses apart`,
      `give it \`@serde({ tag: "type" })\``,
      declaration,
    );
  const typeArguments = printer.typeArgumentsOf(type);
  return printer.reading
    ? printer.words.deep(quote`${nameClass(printer, declaration)}.deserialize`, ...typeArguments)
    : printer.words.deep(printer.words.helper("writeInstance"), isTagged ? quote`undefined` : name, ...typeArguments);
}

function nameClass(printer: Printer, declaration: DeriveInput): Tokens {
  const name = printer.cx.nameValue(declaration);
  if (name) return name;
  throw new Unsupported(
    `\`${declaration.name}\` cannot be constructed here: it is imported as a type, not at all, or in a cycle`,
    "import it as a value",
  );
}

/** For a type that the check gives, and that the type checker cannot know it does. */
function cast(printer: Printer, coder: Coder): Coder {
  return printer.reading
    ? { leaf: coder.leaf === true, test: coder.test, call: (...given) => quote`${coder.call(...given)} as never` }
    : coder;
}
