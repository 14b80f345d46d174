// The code for each type that needs no function of its own: primitives, collections and instances.

import {
  type ClassShape,
  type DeriveInput,
  SCALARS,
  type Tokens,
  type TypeShape,
  describeType,
  quote,
  savedValueOf,
  splitNullish,
  textClassOf,
} from "../../macro/api.js";
import { type Coder, type Planner, Unsupported } from "./coder.js";
import { choiceCoder, choicesOf, flagsCoder } from "./constants.js";
import { badKey, isNumeric, keyRuleOf } from "./keys.js";
import { hasDirection, tagOfClass, withoutUndefined } from "./members.js";

export function inlineCoder(planner: Planner, type: TypeShape): Coder {
  const { words, reading, cx } = planner;
  const verb = reading ? "read" : "write";
  const item = (part: TypeShape): Tokens => words.converter(planner.plan(part));
  const deep = (name: string, ...rest: Tokens[]): Coder => words.deep(words.helper(name), ...rest);
  switch (type.kind) {
    case "scalar": {
      const name = type.name === "size" ? "U64" : type.name.toUpperCase();
      return branded(planner, type, words.leaf(SCALARS[type.name].primitive === "bigint" ? verb + name : `as${name}`));
    }
    case "string":
      return branded(
        planner,
        type,
        type.pattern === undefined ? words.leaf("asString") : patternCoder(planner, type.pattern, type),
      );
    case "number":
    case "boolean":
    case "null":
      return branded(planner, type, words.leaf({ number: "asF64", boolean: "asBoolean", null: "asNull" }[type.kind]));
    case "bigint":
      return branded(planner, type, words.leaf(`${verb}BigInt`));
    case "date":
      return words.leaf(`${verb}Date`);
    case "literal":
    case "enum": {
      const choices = choicesOf(type);
      return choices
        ? choiceCoder(choices, planner.direction, words)
        : flagsCoder(type as TypeShape & { kind: "enum" }, words);
    }
    case "array":
      return deep("asList", item(type.element));
    case "set":
      return deep(`${verb}Set`, item(type.element));
    case "tuple": {
      const { elements, required = elements.length, rest } = type;
      const items = quote`[#(${elements.map((each, index) => item(index < required ? each : withoutUndefined(each)))}),*]`;
      return required === elements.length && !rest
        ? deep("asTuple", items)
        : deep("asOpenTuple", items, quote`${required}`, ...(rest ? [item(rest)] : []));
    }
    case "map":
      return deep(`${verb}Map`, item(type.value), mapKey(planner, type.key));
    case "record": {
      const name = keyCheck(planner, type.key);
      return deep("asRecord", entryConverter(planner, type.value), ...(name ? [name] : []));
    }
    case "typedArray":
    case "buffer": {
      const element = item({ kind: "scalar", name: type.kind === "buffer" ? "u8" : type.element });
      if (!reading) return deep("writeBinary", element, quote`${type.name}`);
      const list = deep("asList", element);
      return {
        call(...given) {
          const array = quote`new ${cx.global(type.kind === "buffer" ? "Uint8Array" : type.name)}(${list.call(...given)})`;
          return type.kind !== "buffer"
            ? array
            : type.name === "DataView"
              ? quote`new ${cx.global("DataView")}(${array}.buffer)`
              : quote`${array}.buffer`;
        },
      };
    }
    case "class":
      return heldCoder(planner, type) ?? instanceCoder(planner, type);
    case "parameter": {
      const index = planner.input.generics.names.indexOf(type.name);
      const callee = quote`(${words.names.typeArguments}[${index}] ?? ${words.helper("asQObject")})`;
      return cast(planner, words.deep(index < 0 ? words.helper("asQObject") : callee));
    }
    case "unknown":
      if (type.text === "unknown" || type.text === "any") return deep("asQObject");
      if (type.text === "object") return deep("asCompound");
      if (textClassOf(type)) return cast(planner, words.leaf(`${verb}Text`, type.text));
      if (type.text === "never") return words.leaf("asOneOf", quote`[]`);
      throw new Unsupported(type.reason, type.global ? undefined : "annotate it with a type that JSON can hold");
    case "undefined":
      return words.leaf("asOneOf", quote`[]`);
    default:
      throw new Unsupported(
        `JSON cannot hold ${type.kind === "function" ? "a function" : `\`${describeType(type)}\``}`,
      );
  }
}

function patternCoder(planner: Planner, pattern: string, type: TypeShape): Coder {
  return planner.words.leaf("asMatching", pattern, describeType(type));
}

/** The converter of a dictionary's values. One that is `undefined` is left out, where the type allows it. */
export function entryConverter(planner: Planner, type: TypeShape): Tokens {
  const { value } = planner.words.names;
  const coder = planner.plan(type);
  const mayLack =
    splitNullish(type).undefined ||
    type.kind === "undefined" ||
    (type.kind === "unknown" && /^(?:any|unknown)$/.test(type.text));
  return planner.words.converter(
    mayLack
      ? {
          leaf: coder.leaf === true,
          call: (...given) => quote`${value} === undefined ? undefined : ${coder.call(...given)}`,
        }
      : coder,
  );
}

/** The check of a dictionary's keys, which are text whatever their type says. Any string needs none. */
export function keyCheck(planner: Planner, type: TypeShape): Tokens | undefined {
  const { words } = planner;
  const rule = keyRuleOf(type);
  if (rule === "number") return words.helper("asNumberKey");
  return (
    rule &&
    words.converter(
      "names" in rule ? words.leaf("asOneOf", quote`[#(${rule.names}),*]`) : patternCoder(planner, rule.pattern, type),
    )
  );
}

/** The converter of a map's keys. A number is written as its digits. */
function mapKey(planner: Planner, type: TypeShape): Tokens {
  const { words } = planner;
  const choices = choicesOf(type);
  const coder = planner.plan(type);
  if (type.kind === "string" || choices?.every(({ wire }) => typeof wire === "string")) return words.converter(coder);
  if (!isNumeric(type) && !choices?.every(({ wire }) => typeof wire === "number")) badKey(type);
  return words.converter({
    leaf: true,
    call: (value, key, depth) =>
      planner.reading
        ? coder.call(quote`${words.helper("numberFromKey")}(${value}, ${key})`, key, depth)
        : quote`${planner.cx.global("String")}(${coder.call(value, key, depth)})`,
  });
}

/** A bitfield, a wrapper or a cell, which stands as the value that it holds. */
export function heldCoder(planner: Planner, type: ClassShape): Coder | undefined {
  const saved = savedValueOf(type);
  const { declaration, typeArguments } = type;
  if (!saved || saved.adding || (declaration.builtin && typeArguments.length === 0)) return undefined;
  const { words } = planner;
  const inner = planner.plan(saved.type);
  const owner =
    planner.reading &&
    (planner.cx.nameValue(declaration) ??
      (declaration.builtin ? planner.cx.import("qderive", declaration.name) : nameClass(planner, declaration)));
  return {
    leaf: inner.leaf === true,
    call: (value, key, depth) =>
      owner
        ? quote`${words.helper("converting")}(${key}, () => ${owner}.fromSavedValue(${inner.call(value, quote`undefined`, depth)}))`
        : inner.call(quote`${words.helper("heldValue")}(${value}, ${key})`, key, depth),
  };
}

function instanceCoder(planner: Planner, type: ClassShape): Coder {
  const { declaration } = type;
  const { name } = declaration;
  if (!hasDirection(declaration, planner.direction))
    throw new Unsupported(
      `\`${name}\` does not derive ${planner.derive}`,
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
  const typeArguments = planner.typeArgumentsOf(type);
  return planner.reading
    ? planner.words.deep(quote`${nameClass(planner, declaration)}.deserialize`, ...typeArguments)
    : planner.words.deep(planner.words.helper("writeInstance"), isTagged ? quote`undefined` : name, ...typeArguments);
}

function nameClass(planner: Planner, declaration: DeriveInput): Tokens {
  const name = planner.cx.nameValue(declaration);
  if (name) return name;
  throw new Unsupported(
    `\`${declaration.name}\` cannot be constructed here: it is imported as a type, not at all, or in a cycle`,
    "import it as a value",
  );
}

function branded(planner: Planner, type: TypeShape, coder: Coder): Coder {
  return type.branded ? cast(planner, coder) : coder;
}

/** For a type that the check gives, and that the type checker cannot know it does. */
export function cast(planner: Planner, coder: Coder): Coder {
  return planner.reading
    ? { leaf: coder.leaf === true, call: (...given) => quote`${coder.call(...given)} as never` }
    : coder;
}
