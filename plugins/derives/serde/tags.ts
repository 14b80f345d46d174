// What tells the members of a union apart in the JSON.

import { describeType, type Constant, type TypeShape } from "../../macro/api.js";
import { serde, type SerdeOptions } from "./attribute.js";
import { Unsupported } from "./coder.js";
import { choicesOf, type Choice } from "./constants.js";
import { allMembersOf, alternativesOf, declarationsOf, withoutUndefined } from "./members.js";
import { isRuled } from "./rules.js";

/** The members of a union that have the same values under its tag. */
interface Group {
  readonly choices: readonly Choice[];
  readonly types: TypeShape[];
}

/** Whether a type is some constants, of which none has constraints of its own. */
function isChoice(type: TypeShape): boolean {
  return choicesOf(type) !== undefined && !isRuled(type);
}

/** A union inside another is one member only where it has options of its own. */
export function spreadMembers(written: readonly TypeShape[]): TypeShape[] {
  const spread = (type: TypeShape): readonly TypeShape[] =>
    (type.kind === "union" || type.written) &&
    !declarationsOf(type).some((each) => each.options(serde)) &&
    !isChoice(type)
      ? alternativesOf(withoutUndefined(type)).flatMap(spread)
      : [type];
  return [...new Set(written.flatMap(spread))];
}

/** The options of a union that hold for the object types that it spells out. */
export function inheritedOptions({ tag, content, untagged, ...rest }: SerdeOptions): SerdeOptions {
  return rest;
}

/** Whether the tag is no field of the members, so that the JSON has each one's name under it. */
export function isTaggedByName(members: readonly TypeShape[], options: SerdeOptions): boolean {
  return (
    options.tag !== undefined &&
    (options.content !== undefined || !groupsBy(options.tag, members, inheritedOptions(options)))
  );
}

export function tagNameOf(type: TypeShape, tag: string, inherited: SerdeOptions): Constant {
  const declaration = type.alias?.declaration ?? ("declaration" in type ? type.declaration : undefined);
  const name =
    groupsBy(tag, [type], inherited)?.[0]?.choices[0]?.wire ?? declaration?.options(serde)?.rename ?? declaration?.name;
  if (name !== undefined) return name;
  throw new Unsupported(
    `its member \`${describeType(type)}\` has neither the field \`${tag}\` nor a name for the tag`,
    "declare that member as a type of its own",
  );
}

/** Sorts objects by their field of this name in the JSON, if it tells them apart. */
export function groupsBy(name: string, types: readonly TypeShape[], inherited: SerdeOptions): Group[] | undefined {
  const groups: Group[] = [];
  const byValue = new Map<Constant, Group>();
  for (const type of types) {
    const member = allMembersOf(type, inherited)?.find((each) => each.name === name);
    const isPlain =
      member &&
      !member.optional &&
      !member.options.skip &&
      !member.options.with &&
      !member.options.default &&
      member.field.accessibility !== "#private";
    const choices = isPlain ? choicesOf(member.type) : undefined;
    if (!choices?.[0]) return undefined;
    const known = byValue.get(choices[0].wire);
    if (choices.some(({ wire }) => byValue.get(wire) !== known) || (known && known.choices.length !== choices.length))
      return undefined;
    const group = known ?? groups[groups.push({ choices, types: [] }) - 1]!;
    group.types.push(type);
    for (const { wire } of choices) byValue.set(wire, group);
  }
  return groups;
}
