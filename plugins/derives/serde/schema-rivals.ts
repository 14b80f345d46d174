// In a union with no tag, a member that has a key, and refuses its value, is not got round by one that does not know the key.

import { lower, savedValueOf, type TypeShape } from "../../macro/api.js";
import type { SerdeOptions } from "./attribute.js";
import { Unsupported } from "./coder.js";
import { choicesOf } from "./constants.js";
import { allMembersOf, isRequired, type Member } from "./members.js";
import { listed, type Keywords, type Schema } from "./schema-keywords.js";
import { groupsBy } from "./tags.js";

/** Members of a union that the same rules hold for. */
interface RivalGroup {
  readonly types: TypeShape[];
  readonly rules: () => Keywords[];
}

/** Members that share keys in many ways need a rule for each pair. */
const MAX_RULES = 20_000;

/** Members that have the same keys in common with others are one group, so most unions need one rule for each member. */
export function rivalGroups(
  types: readonly TypeShape[],
  inherited: SerdeOptions,
  schemaOf: (member: Member) => Schema,
): RivalGroup[] {
  const lists = new Map(
    types.map((type) => [type, (allMembersOf(type, inherited) ?? []).filter(({ options }) => !options.skip)]),
  );
  const holders = new Map<string, number>();
  for (const { name } of [...lists.values()].flat()) holders.set(name, (holders.get(name) ?? 0) + 1);
  const isTold = lists
    .get(types[0]!)
    ?.some(
      ({ name }) => holders.get(name) === types.length && groupsBy(name, types, inherited)?.length === types.length,
    );
  const wiresOf = (member: Member | undefined): unknown[] | undefined =>
    member && isRequired(member) ? choicesOf(member.type)?.map(({ wire }) => wire) : undefined;
  const properties = (list: readonly Member[]): Keywords =>
    Object.fromEntries(list.map((member) => [member.name, schemaOf(member)]));
  let count = 0;

  /** A group's own members get rules too, unless it has only one: such a rule asks nothing that the member itself does not. */
  function rulesFor(group: readonly TypeShape[], shared: ReadonlyMap<string, Member>): Keywords[] {
    return types.flatMap((rival) => {
      if ((group.length === 1 && rival === group[0]) || (rival.kind === "class" && savedValueOf(rival))) return [];
      const theirs = lists.get(rival)!.filter(({ options }) => !options.flatten);
      const unknown = theirs.filter(({ name }) => !shared.has(name));
      const excludes = (member: Member): boolean => {
        const mine = wiresOf(shared.get(member.name));
        return mine !== undefined && wiresOf(member)?.every((wire) => !mine.includes(wire)) === true;
      };
      if (unknown.length === 0 || theirs.some(excludes)) return [];
      if (++count > MAX_RULES)
        throw new Unsupported(
          `its union needs more than ${MAX_RULES} rules to tell its members apart`,
          "give it a tag",
        );
      const test = {
        type: "object",
        properties: properties(theirs.filter(({ name }) => shared.has(name))),
        required: listed(theirs.filter(isRequired).map(({ name }) => name)),
      };
      return { if: test, then: { type: "object", properties: properties(unknown) } };
    });
  }

  const groups = new Map<unknown, RivalGroup>();
  for (const [type, own] of lists) {
    const lowered = lower(type);
    const isClosed =
      lowered.kind === "struct" && lowered.indexes.length === 0 && !own.some(({ options }) => options.flatten);
    const shared = own.filter(({ name }) => holders.get(name)! > 1);
    const key =
      isClosed && !isTold
        ? JSON.stringify(
            shared.map((each) => [each.name, wiresOf(each)?.map((wire) => typeof wire + String(wire))]).sort(),
          )
        : {};
    if (!groups.has(key)) {
      const members: TypeShape[] = [];
      const rules = (): Keywords[] =>
        typeof key === "string" ? rulesFor(members, new Map(shared.map((each) => [each.name, each]))) : [];
      groups.set(key, { types: members, rules });
    }
    groups.get(key)!.types.push(type);
  }
  return [...groups.values()];
}
