import {
  classChain,
  describeType,
  discriminate,
  lower,
  quote,
  type Context,
  type Field,
  type TypeShape,
} from "../../macro/api.js";
import { blockArray, helper, inlineObject, type Entries } from "../code.js";
import { ancestryOf, isService, stateNameOf } from "./saved-class.js";
import { primitiveTag, primitiveWire, type PrimitiveTag } from "./wire-primitives.js";
import { Unsaveable, type Shape, type Wire } from "./wire.js";

interface Member {
  /** The entries of its `UnionMember`, other than its type. */
  readonly test: Entries;
  readonly wire: Wire;
}

/** Plans a member. `tagged` asks that a class's snapshots name it. */
type Plan = (type: TypeShape, tagged: boolean) => Wire;

/** What tells a type that is no primitive. A snapshot has text where the live state has a `URL`, so that is no help. */
function kindOf(type: TypeShape): string {
  const lowered = lower(type);
  if (lowered.kind === "parameter") return "";
  return lowered.kind === "value" && lowered.hasText ? "Object" : (lowered.tag ?? "Object");
}

const isFunctionType = (type: TypeShape): boolean => lower(type).kind === "function";

/** A value does not tell `number[]` from `string[]`, so collections of one kind are saved as one whose elements may be of either. */
function joinCollections(types: readonly TypeShape[]): TypeShape[] {
  const either = (parts: readonly TypeShape[]): TypeShape => {
    const members = [...new Set(parts.flatMap((part) => (part.kind === "union" ? part.members : part)))];
    return members.length === 1 ? members[0]! : { kind: "union", members };
  };
  const groups = new Map<unknown, TypeShape[]>();
  for (const type of types) {
    const key = /^(?:Array|Set|Map)$/.test(kindOf(type)) ? kindOf(type) : type;
    (groups.get(key) ?? groups.set(key, []).get(key)!).push(type);
  }
  return [...groups].map(([tag, group]): TypeShape => {
    if (new Set(group).size === 1) return group[0]!;
    const parts = group.map((each) => lower(each).parts.map(({ shape }) => shape));
    if (tag !== "Map") return { kind: tag === "Set" ? "set" : "array", element: either(parts.flat()), readonly: false };
    const [key, value] = [0, 1].map((at) => either(parts.map((each) => each[at]!)));
    return { kind: "map", key: key!, value: value!, readonly: false };
  });
}

/** A union, or any type that may be one primitive or another. A value has to tell its member at run time. */
export function unionWire(types: readonly TypeShape[], plan: Plan, isCloned: boolean, cx: Context): Wire {
  const parts = joinCollections(types).flatMap((type): TypeShape[] =>
    type.kind === "enum" && type.variants.length > 1 && isMixed(type)
      ? type.variants.map((each) => ({ ...type, variants: [each] }))
      : [type],
  );
  const members: Member[] = [];
  for (const [kind, is] of [
    ["null", "Null"],
    ["undefined", "Undefined"],
  ] as const) {
    if (parts.some((part) => part.kind === kind))
      members.push({ test: { is }, wire: { code: helper(cx, `${kind}Value`), shape: kind } });
  }
  const nullish = members.length;
  for (const tag of ["Boolean", "Number", "BigInt", "String"] satisfies PrimitiveTag[]) {
    const group = parts.filter((part) => primitiveTag(part) === tag);
    if (group.length > 0) members.push({ test: { is: tag }, wire: primitiveWire(tag, group, cx) });
  }

  // All functions are saved in one way, and so is all that stands for a service.
  const [someFunction, services] = [parts.find(isFunctionType), parts.filter(isService)];
  const anyService: TypeShape[] = services.length > 1 ? [{ kind: "object", fields: sharedFields(services) }] : services;
  const rest = parts
    .filter(
      (part) =>
        !primitiveTag(part) &&
        part.kind !== "null" &&
        part.kind !== "undefined" &&
        !isFunctionType(part) &&
        !isService(part),
    )
    .concat(someFunction ?? [], anyService);
  const objects = rest.filter((part) => kindOf(part) === "Object");
  for (const part of rest.filter((each) => kindOf(each) !== "Object" && each.kind !== "parameter")) {
    const twin = rest.find((other) => other !== part && kindOf(other) === kindOf(part));
    if (twin) throw indistinct(part, twin);
    members.push({ test: { is: kindOf(part) }, wire: plan(part, false) });
  }
  const parameters = rest.filter(({ kind }) => kind === "parameter");
  const rival = parameters[1] ?? objects[0];
  if (parameters[0] && rival) throw indistinct(parameters[0], rival);
  members.push(
    ...objectMembers(objects, plan, isCloned),
    ...parameters.map((part) => ({ test: {}, wire: plan(part, false) })),
  );

  const [first, second] = members;
  if (!first) throw new Unsaveable("its type has no value");
  if (!second) return first.wire;
  if (
    members.length > nullish + 1 &&
    members.some(({ test, wire }) => test["is"] === "Number" && wire.numeric?.name === "u64")
  )
    throw new Unsaveable("an enum of 64 bits can share a union only with `null` and `undefined`", "narrow its `@repr`");
  const held = members.find(({ wire }) => wire.transparent)?.wire;
  if (held && (members.length > nullish + 1 || mayBeNullish(held.shape))) {
    throw new Unsaveable(
      "a member of its union is saved as a bare value, which a load could not tell from the others",
      "put that member into an object with a `kind`",
    );
  }
  const shape = ["union", members.map(({ wire }) => wire.shape)] as const;
  if (members.length === 2 && nullish === 1) {
    return {
      code: quote`${helper(cx, first.wire.shape === "null" ? "nullable" : "optional")}(${second.wire.code})`,
      shape,
    };
  }
  const entries = members.map(({ test, wire }, index) =>
    inlineObject({ ...(index === members.length - 1 && index === nullish ? {} : test), type: wire.code }),
  );
  return { code: quote`${helper(cx, "union")}(${blockArray(entries)})`, shape };
}

/** Whether `null` or `undefined` is among the values of a shape. */
export function mayBeNullish(shape: Shape): boolean {
  return (
    shape === "null" ||
    shape === "undefined" ||
    (Array.isArray(shape) && shape[0] === "union" && (shape[1] as Shape[]).some(mayBeNullish))
  );
}

/** The members of some interfaces, of which a value needs only those that all of them have. */
function sharedFields(types: readonly TypeShape[]): Field[] {
  const lists = types.map((type) => ("fields" in type ? type.fields : []));
  return lists.flat().map((field) => {
    const optional = field.optional || !lists.every((list) => list.some(({ name }) => name === field.name));
    return new Proxy(field, {
      get: (target, key) => (key === "optional" ? optional : (Reflect.get(target, key) as unknown)),
    });
  });
}

function isMixed({ variants }: TypeShape & { kind: "enum" }): boolean {
  return new Set(variants.map(({ value }) => typeof (value ?? 0))).size > 1;
}

function indistinct(one: TypeShape, other: TypeShape): Unsaveable {
  return new Unsaveable(
    `nothing in a value tells \`${describeType(one)}\` from \`${describeType(other)}\``,
    "make the members objects with a `kind` of a different literal type each",
  );
}

function objectMembers(types: readonly TypeShape[], plan: Plan, isCloned: boolean): Member[] {
  if (types.length <= 1) return types.map((type) => ({ test: {}, wire: plan(type, false) }));
  // A subclass has to be tried before its base.
  const classes = types
    .filter((type) => type.kind === "class" && !isCloned)
    .sort((a, b) => classChain(b).length - classChain(a).length);
  const plain = types.filter((type) => !classes.includes(type));
  const instances = classes.map((type) => {
    const wire = plan(type, true);
    const { described } = ancestryOf(type);
    const state = described && stateNameOf(described.declaration);
    if (state === undefined)
      throw indistinct(
        type,
        types.find((other) => other !== type)!,
      );
    return { test: { state }, wire };
  });
  const told = discriminate(plain);
  if (!told) throw indistinct(plain[0]!, plain[1]!);
  const members = told.map(({ type, key, values }) => ({
    test: { is: "Object", key, values: values && quote`[#(${values}),*]` },
    wire: plan(type, false),
  }));
  return [...instances, ...members];
}
