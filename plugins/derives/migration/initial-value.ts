import { quote, splitNullish, type Context, type DeriveInput, type Field, type Tokens } from "../../macro/api.js";
import { property } from "../attributes.js";

type Node = Field["node"];

const CONTAINERS = /^(?:(?:Big)?(?:Int|Uint|Float)\d+(?:Clamped)?Array|Array|ArrayBuffer|Map|Set)$/;

/** Whether a new instance is no more than its arguments: a cell, or a bitfield. */
function holdsItsArguments(declaration: DeriveInput): boolean {
  return declaration.builtin
    ? /^(?:BqlCell|BqlRefCell|Mutex)$/.test(declaration.name)
    : declaration.provides("Bitfield") && !declaration.parameters;
}

/** Whether an expression gives the same new value whenever it runs. */
function isConstant(node: Node | null, cx: Context): boolean {
  const all = (nodes: readonly (Node | null)[]): boolean => nodes.every((each) => isConstant(each, cx));
  switch (node?.type) {
    case undefined:
      return false;
    case "TSAsExpression":
    case "TSSatisfiesExpression":
      return isConstant(node.expression, cx);
    case "ArrayExpression":
      return all(node.elements);
    case "ObjectExpression":
      return node.properties.every(
        (each) => each.type === "ObjectProperty" && !each.computed && isConstant(each.value, cx),
      );
    case "NewExpression": {
      const type = cx.typeOf(node);
      const isPlain =
        type.kind === "class"
          ? holdsItsArguments(type.declaration)
          : node.callee.type === "Identifier" && CONTAINERS.test(node.callee.name);
      return isPlain && all(node.arguments);
    }
    case "CallExpression": {
      const { callee } = node;
      if (callee.type !== "MemberExpression" || callee.property.type !== "Identifier")
        return cx.evaluate(node) !== undefined;
      if (callee.property.name === "fill") return all([callee.object, ...node.arguments]);
      const type = callee.property.name === "fromRaw" ? cx.typeOf(node) : undefined;
      return type?.kind === "class" && holdsItsArguments(type.declaration)
        ? all(node.arguments)
        : cx.evaluate(node) !== undefined;
    }
    default:
      return (
        (node?.type === "Identifier" && node.name === "undefined") ||
        cx.evaluate(node as NonNullable<Field["initializer"]>) !== undefined
      );
  }
}

/** The code for the value that a new object has in a field, where that is known without making one. */
export function initialValueOf(field: Field, cx: Context): Tokens | undefined {
  // The defaults of properties are written into the initializer by another derive.
  const defaults = field.attributes(property).flatMap(({ options }) => (options.default ? [options] : []));
  if (defaults.length > 0) return undefined;
  const { initializer, constant } = field;
  if (!initializer) return field.optional || splitNullish(field.type).undefined ? quote`undefined` : undefined;
  if (constant !== undefined) return quote`${constant}`;
  return isConstant(initializer, cx) ? quote`${initializer}` : undefined;
}
