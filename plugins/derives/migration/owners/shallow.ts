// Whether a constructor has to note only the objects in its fields, and not what is inside those.

import type * as t from "@babel/types";
import { classChain, isFunctionField, splitNullish, type Context, type DeriveInput } from "../../../macro/api.js";
import { originsIn } from "../../analysis/class-code.js";
import { bare, isCall } from "../../analysis/syntax.js";
import type { StateField } from "../collect-fields.js";
import { depthOf } from "../holdings.js";

export function isEmptyCollection(initializer: t.Node | undefined): boolean {
  const node = initializer && bare(initializer);
  if (node?.type === "NewExpression")
    return node.arguments.length === 0 && node.callee.type === "Identifier" && /^(?:Map|Set)$/.test(node.callee.name);
  return (
    (node?.type === "ArrayExpression" && node.elements.length === 0) ||
    (node?.type === "ObjectExpression" && node.properties.length === 0)
  );
}

/** Whether it is enough to note the objects in some fields, because nothing has put objects into those. */
export function isShallow(noted: readonly StateField[], input: DeriveInput, cx: Context): boolean {
  const origins = originsIn(input, cx);
  const { syntax } = origins;
  const runsEarly = (isStatic: boolean, test: (node: t.Node) => boolean): boolean =>
    (input.node as t.ClassDeclaration).body.body.some((member) => {
      const code = member.type === "StaticBlock" ? member : "value" in member ? member.value : undefined;
      return (
        code &&
        (member.type === "StaticBlock" || ("static" in member && member.static)) === isStatic &&
        syntax.within(code).some(test)
      );
    });
  const inherited = classChain(input.base?.type).flatMap(({ fields }) => fields);
  const touched = new Set([...origins.assignedNames, ...input.fields.map(({ name }) => name)]);
  const isFlat = ({ field, owner }: StateField): boolean => {
    if (owner !== input || !input.fields.includes(field)) return false;
    const isBare =
      splitNullish(field.type).present.kind === "class" ||
      (isEmptyCollection(field.initializer) && !origins.useOf(field).assigned);
    return depthOf(field.type) === 1 || (isBare && !runsEarly(false, ({ type }) => type === "ThisExpression"));
  };
  // An instance in a static field is made before its class is whole.
  return (
    !origins.constructorCalls &&
    !runsEarly(true, isCall) &&
    noted.every(isFlat) &&
    inherited.every((field) => !isFunctionField(field) && !(touched.has(field.name) && depthOf(field.type) > 0))
  );
}
