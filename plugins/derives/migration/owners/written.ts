// Whether a class changes the instance in one of its fields. What a program changes is no constant, whoever else holds it.

import type * as t from "@babel/types";
import {
  classChain,
  splitNullish,
  type ClassShape,
  type Context,
  type DeriveInput,
  type Field,
} from "../../../macro/api.js";
import { originsIn, ownName, syntaxOf } from "../../analysis/class-code.js";
import { isCall, isMember, memberName, type Syntax } from "../../analysis/syntax.js";
import { isOmitted } from "../saved-class.js";

/** The member expression that a node is the object of. */
function memberOn(node: t.Node, syntax: Syntax): t.Node | undefined {
  const parent = syntax.parentOf(syntax.dressed(node));
  return isMember(parent) && parent.object === syntax.dressed(node) ? parent : undefined;
}

/** Whether `object.name` is a saved field that is assigned, itself or in a part, or is a call of a method that does so. */
function changes(member: t.Node, syntax: Syntax, type: ClassShape, seen: Set<t.Node>): boolean {
  const name = memberName(member);
  const chain = classChain(type);
  for (const { fields, declaration } of chain) {
    const field = fields.find((each) => each.name === name);
    if (!field) continue;
    let part: t.Node | undefined = member;
    while (part && !syntax.targets.has(part)) part = memberOn(part, syntax);
    return part !== undefined && !isOmitted(field, declaration);
  }
  const call = syntax.parentOf(member);
  const owner = chain.find(({ declaration }) => declaration.members.some((each) => each.name === name))?.declaration;
  if (!owner || owner.ambient || !(syntax.targets.has(member) || (isCall(call) && call.callee === member)))
    return false;
  const code = syntaxOf(owner);
  return owner.members
    .filter(({ name: each, node }) => each === name && seen.size < seen.add(node).size)
    .some(({ node }) => code.within(node).some((each) => ownName(each) && changes(each, code, type, seen)));
}

export function changesHeld(field: Field, owner: DeriveInput, cx: Context): boolean {
  const { present: type } = splitNullish(field.type);
  if (type.kind !== "class" || owner.ambient) return false;
  const origins = originsIn(owner, cx);
  const seen = new Set<t.Node>();
  return origins.accessesOf(field.name).some((access) => {
    const member = memberOn(access, origins.syntax);
    return member !== undefined && changes(member, origins.syntax, type, seen);
  });
}
