import {
  defineDerive,
  quote,
  repr,
  type Context,
  type Derive,
  type DeriveInput,
  type Expansion,
} from "../../macro/api.js";
import { instanceType } from "../code.js";
import { serde } from "./attribute.js";
import { checkOptions } from "./check.js";
import { ClassWriter } from "./class.js";
import { Unsupported, type Direction } from "./coder.js";
import { heldCoder } from "./inline.js";
import { TypePlanner } from "./planner.js";
import { signatureOf } from "./signature.js";

export const Serialize: Derive = defineDerive({
  name: "Serialize",
  attributes: [serde, repr],
  expand: (input, cx) => expand(input, "serialize", cx),
});
export const Deserialize: Derive = defineDerive({
  name: "Deserialize",
  attributes: [serde, repr],
  expand: (input, cx) => expand(input, "deserialize", cx),
});

function expand(input: DeriveInput, direction: Direction, cx: Context): Expansion | undefined {
  if (!checkOptions(input, cx)) return undefined;
  const planner = new TypePlanner(input, direction, cx);
  const expansion = planner.reporting(input, () => expandType(planner));
  // The empty line before a repetition stands between its rounds too.
  const functions = quote`

    #(${planner.functions})*`;
  return expansion && { ...expansion, items: functions };
}

function expandType(planner: TypePlanner): Expansion {
  const { input, words, reading } = planner;
  const { type, generics } = input;
  if (input.const)
    throw new Unsupported(
      "a `const enum` does not exist at run time",
      "remove `const`, or the derive: a field of this type needs none",
    );
  if (input.kind === "class" && type.kind === "class") {
    const { value, key, depth } = words.names;
    const held = heldCoder(planner, type);
    if (held)
      return { statics: signatureOf(planner, instanceType(input), quote`return ${held.call(value, key, depth)};`) };
    const writer = new ClassWriter(planner, reading ? Deserialize : Serialize);
    return reading ? writer.read() : writer.write();
  }
  const self = quote`${input.ident}${generics.arguments}`;
  return {
    statics: signatureOf(planner, self, planner.body(type, input.options(serde) ?? {}, self), generics.parameters),
  };
}
