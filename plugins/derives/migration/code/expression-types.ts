// The types of the expressions in a class's code, as far as declarations tell them without the checker.

import type * as t from "@babel/types";
import {
  classChain,
  fieldsOf,
  splitNullish,
  type Context,
  type DeriveInput,
  type TypeShape,
} from "../../../macro/api.js";
import { ownName } from "../../analysis/class-code.js";
import { bare, contains, isFunction, isMember, memberName, rootOf, type Syntax } from "../../analysis/syntax.js";
import { returnedBy } from "./helpers.js";

interface ClassCode {
  readonly syntax: Syntax;
  readonly input: DeriveInput;
  readonly cx: Context;
}

/** The type of a field, of a method's parameter, of a constant, or of a part of one of those, where that is plain to see. */
export function typeIn(given: t.Node, code: ClassCode): TypeShape | undefined {
  const { syntax, input, cx } = code;
  const node = bare(given);
  if (node.type === "ThisExpression") return syntax.hasInstance(node) ? input.type : undefined;
  if (isMember(node)) {
    const whole = typeIn(node.object, code);
    const owner = whole && splitNullish(whole).present;
    if (owner?.kind === "array" && node.computed) return owner.element;
    return owner && propertyTypeOf(owner, memberName(node));
  }
  if (node.type === "CallExpression" && isMember(node.callee)) {
    const method = typeIn(node.callee, code);
    const returns = method?.kind === "function" ? method.returns : undefined;
    return returns && returns.kind !== "unknown" ? returns : partGivenBy(node.callee, code);
  }
  const local = syntax.localOf(node);
  if (!local) return node.type === "Identifier" || node.type === "NewExpression" ? cx.typeOf(node) : undefined;
  const { declaration, id } = local;
  if (declaration.type === "VariableDeclarator") {
    const start = declaration.init && declaration.init.end! < node.start! ? typeIn(declaration.init, code) : undefined;
    return declaration.id === id || !start ? start : fieldsOf(start).find(({ name }) => name === id.name)?.type;
  }
  const member = input.members.find((each) => each.node === declaration);
  if (member?.kind === "constructor") return input.parameters?.find(({ name }) => name === id.name)?.type;
  const signature = member && input.type.kind === "class" ? input.type.memberType(member.name) : undefined;
  const at = isFunction(declaration) ? declaration.params.findIndex((each) => contains(each, id)) : -1;
  return signature?.kind === "function" ? signature.parameters[at] : undefined;
}

/** For a method of the class that has no return type and gives a part of the instance, the type of that part. */
function partGivenBy(callee: t.Node, code: ClassCode): TypeShape | undefined {
  const method = code.input.members.find(({ name }) => name === ownName(callee))?.node;
  const results = method && isFunction(method) ? returnedBy(method, code.syntax).map(bare) : [];
  const part = results.find((each) => rootOf(each).type === "ThisExpression");
  return part && typeIn(part, code);
}

/** The type of what a property holds, whether it is a field, a method or an accessor. */
export function propertyTypeOf(type: TypeShape, key: string | undefined): TypeShape | undefined {
  const field = fieldsOf(type).find(({ name }) => name === key);
  if (field) return field.type;
  for (const owner of classChain(type)) {
    const member = owner.declaration.members.find((each) => each.name === key && !each.static);
    if (!member) continue;
    const signature = owner.memberType(member.name);
    if (member.kind !== "accessor" || !isFunction(member.node) || signature?.kind !== "function") return signature;
    return signature.parameters[0] ?? signature.returns;
  }
  return undefined;
}
