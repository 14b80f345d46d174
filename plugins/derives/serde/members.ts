import {
  classChain,
  fieldsOf,
  isFunctionField,
  levelsOf,
  lower,
  splitNullish,
  type DeriveInput,
  type Field,
  type ObjectShape,
  type TypeShape,
} from "../../macro/api.js";

import { isBrand } from "../analysis/reach.js";
import { recordedName } from "../recorded-name.js";
import { formerName, formOf, hasRules, serde, wireName, type SerdeOptions } from "./attribute.js";
import { Unsupported, type Direction } from "./coder.js";

/** A field, and what its options and its owner's make of it. */
export interface Member {
  readonly field: Field;
  /** Its name in the JSON. */
  readonly name: string;
  /** Another name under which it is read, where no other member has that. */
  readonly formerName: string | undefined;
  /** Without `undefined`. */
  readonly type: TypeShape;
  /** It may be `undefined`, and is then left out. */
  readonly optional: boolean;
  readonly options: SerdeOptions;
}

/** A union's members as they were written: an alias among them keeps its options. */
export function alternativesOf(type: TypeShape): readonly TypeShape[] {
  return type.written ?? (type.kind === "union" ? type.members : [type]);
}

const unions = new WeakMap<TypeShape, TypeShape>();

/** A type that is one kind of value to the checker is still a union here, where its members have constraints of their own. */
export function asWritten(type: TypeShape): TypeShape {
  if (type.lostAlias && hasRules(type.lostAlias.options(serde)))
    throw new Unsupported(
      `the constraints of \`${type.lostAlias.name}\` cannot be followed through a conditional or a mapped type`,
      `name \`${type.lostAlias.name}\` directly`,
      type.lostAlias,
    );
  if (!type.written || type.kind === "union") return type;
  if (!unions.has(type)) {
    const { alias } = type;
    const named = alias && { alias: { ...alias, target: asWritten(alias.target) } };
    unions.set(type, { ...unionOf(type.written), ...named });
  }
  return unions.get(type)!;
}

export function unionOf(members: readonly TypeShape[]): TypeShape {
  return members.length === 1
    ? members[0]!
    : {
        kind: "union",
        members: members.flatMap((each) => (each.kind === "union" ? each.members : [each])),
        written: members,
      };
}

const reduced = { undefined: new WeakMap<TypeShape, TypeShape>(), null: new WeakMap<TypeShape, TypeShape>() };

/** One type always gives the same shape, so that its function is written once. */
function without(kind: "undefined" | "null", type: TypeShape): TypeShape {
  if (!splitNullish(type)[kind]) return asWritten(type);
  if (!reduced[kind].has(type)) {
    const rest = alternativesOf(type).filter((each) => each.kind !== kind);
    const { alias } = type;
    const hasOptions = alias && kind === "undefined" && declarationsOf(type).some((each) => each.options(serde));
    const target = hasOptions
      ? without(kind, alias.target)
      : unionOf(kind === "null" ? rest : rest.map(withoutUndefined));
    reduced[kind].set(
      type,
      hasOptions ? Object.assign(Object.create(target) as TypeShape, { alias: { ...alias, target } }) : target,
    );
  }
  return reduced[kind].get(type)!;
}

/** A type without `undefined`, which JSON has only as a member that is left out. */
export function withoutUndefined(type: TypeShape): TypeShape {
  return without("undefined", type);
}

/** The rest of a union that is written with `null`. */
export function withoutNull(type: TypeShape): TypeShape {
  return without("null", type);
}

/** The aliases that name a type, outermost first, and then its own declaration. */
export function declarationsOf(type: TypeShape): DeriveInput[] {
  if (type.alias) return [type.alias.declaration, ...declarationsOf(type.alias.target)];
  return "declaration" in type && type.declaration ? [type.declaration] : [];
}

/** The options that a mapped type or an intersection has from the types that it is made of: for one of its fields, or for any. */
export function carriedOptions(type: TypeShape, field?: Field, depth = 0): SerdeOptions {
  const sources = type.kind === "object" && depth < 16 ? (type.madeFrom?.() ?? []) : [];
  const carried = sources
    .filter((each) => !field || fieldsOf(each).some(({ name }) => name === field.name))
    .map((each) => ({ ...carriedOptions(each, field, depth + 1), ...optionsOf(each) }));
  const { tag, content, untagged, qapi, ...rest } = Object.assign({}, ...carried) as SerdeOptions;
  return rest;
}

/** The members of a plain object, to which `options` are given. */
export function membersOfObject(type: ObjectShape, options: SerdeOptions): Member[] {
  const fields = type.fields.filter((field) => !isBrand(field));
  if (Object.keys(carriedOptions(type)).length === 0) return membersOf(fields, options);
  return fields.flatMap((field) => membersOf([field], { ...carriedOptions(type, field), ...options }));
}

/** Whether a plain object refuses the members that it does not have. */
export function isClosed(type: ObjectShape, options: SerdeOptions): boolean {
  return (options.denyUnknownFields ?? carriedOptions(type).denyUnknownFields) === true && !type.indexes?.length;
}

function membersOf(fields: readonly Field[], owner: SerdeOptions): Member[] {
  return fields.map((field) => {
    const own = field.options(serde) ?? {};
    // As for the type checker, `readonly kind = "circle"` has that one value.
    const constant =
      field.readonly && !field.annotation && !field.parameter && field.initializer?.type === "StringLiteral"
        ? field.initializer.value
        : undefined;
    const skip = own.skip ?? (isFunctionField(field) && !own.with);
    const type: TypeShape = constant === undefined ? field.type : { kind: "literal", value: constant };
    return {
      field,
      name: wireName(field, owner),
      formerName: formerName(field, owner),
      get type(): TypeShape {
        return withoutUndefined(type);
      },
      optional: field.optional || splitNullish(type).undefined || type.kind === "undefined",
      options: { ...own, skip, default: own.default ?? (owner.default === true && !own.flatten) },
    };
  });
}

/** The options that say what a type's JSON looks like, through the aliases that have none. */
export function optionsOf(type: TypeShape): SerdeOptions | undefined {
  if (type.alias) return formOf(type.alias.declaration) ?? optionsOf(type.alias.target);
  return "declaration" in type && type.declaration ? formOf(type.declaration) : undefined;
}

/** All members of an object type or a class, its bases' first. `outer` holds the options of the union that spells it out. */
export function allMembersOf(type: TypeShape, outer: SerdeOptions = {}): Member[] | undefined {
  if (type.kind === "object")
    return membersOfObject(type, optionsOf(type) ?? ((type.alias ?? type.declaration) ? {} : outer));
  if (type.kind !== "class") return undefined;
  let options: SerdeOptions = {};
  const levels = levelsOf(type)
    .toReversed()
    .map(({ declaration, fields }) => {
      // A base that derives nothing takes the options of the class that covers it.
      if (declaration && isSerde(declaration)) options = declaration.options(serde) ?? {};
      return membersOf(fields, options);
    });
  return [
    ...new Map(
      levels
        .toReversed()
        .flat()
        .map((member) => [member.field.name, member]),
    ).values(),
  ];
}

/** The names in the JSON that some members take, or `undefined` where that depends on the value. */
export function keysOf(members: readonly Member[], depth = 0): string[] | undefined {
  if (depth > 32) throw new Unsupported("it is flattened into itself", "remove `flatten`");
  const keys = members.map(({ name, type, options }) => {
    if (options.skip) return [];
    if (!options.flatten) return [name];
    if (type.kind === "union" && !options.with && optionsOf(type)?.tag === undefined) {
      const lists = type.members.map((member) => keysOf([{ name, type: member, options } as Member], depth + 1));
      return lists.every((each) => each !== undefined) ? [...new Set(lists.flat())] : undefined;
    }
    if (type.kind === "object" && type.indexes?.length) return undefined;
    const inner =
      options.with || classChain(type).some(({ declaration }) => declaration.ambient) ? undefined : allMembersOf(type);
    return inner && tagOfClass(type) === undefined ? keysOf(inner, depth + 1) : undefined;
  });
  return keys.every((each) => each !== undefined) ? keys.flat() : undefined;
}

/** The key under which the classes of a hierarchy have their names. A library's class records it as a doc tag. */
export function tagOfClass(type: TypeShape): string | undefined {
  return classChain(type)
    .map(
      ({ declaration }) =>
        declaration.options(serde)?.tag ??
        recordedName(declaration, "deserialize", "serdeTag") ??
        recordedName(declaration, "serialize", "serdeTag"),
    )
    .find((tag) => tag !== undefined);
}

function isSerde(declaration: DeriveInput): boolean {
  return hasDirection(declaration, "serialize") || hasDirection(declaration, "deserialize");
}

/** Whether a type has the derive for a direction: by its source, or by the member that the derive writes into a class. */
export function hasDirection(declaration: DeriveInput, direction: Direction): boolean {
  return (
    declaration.provides(direction === "serialize" ? "Serialize" : "Deserialize") ||
    declaration.members.some((member) => member.name === `${direction}Fields` && !member.static)
  );
}

/** Whether a type is `{}`, which any value has but `null`. */
export function isAnything(type: TypeShape): boolean {
  const lowered = lower(type);
  return lowered.kind === "any" && lowered.takes === "present";
}

/** Whether an input has to have a member under its own name. */
export function isRequired({ optional, options }: Member): boolean {
  return !optional && options.default === false && !options.skip && !options.flatten;
}
