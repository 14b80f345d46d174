import {
  defineDerive,
  lower,
  quote,
  repr,
  type Context,
  type Derive,
  type DeriveInput,
  type Expansion,
} from "../../macro/api.js";
import { instanceType } from "../code.js";
import { formOf, serde } from "./attribute.js";
import { checkOptions } from "./check.js";
import { ClassWriter } from "./class.js";
import { Unsupported, type Direction } from "./coder.js";
import { heldCoder } from "./inline.js";
import { jsonTypeOf } from "./json-type.js";
import { CoderPrinter } from "./printer.js";
import { isRuled } from "./rules.js";
import { jsonSignatureOf, signatureOf } from "./signature.js";

export const Serialize: Derive = defineDerive({
  name: "Serialize",
  provides: ["Serialize"],
  attributes: [serde, repr],
  expand: (input, cx) => expand(input, "serialize", cx),
});
export const Deserialize: Derive = defineDerive({
  name: "Deserialize",
  provides: ["Deserialize"],
  attributes: [serde, repr],
  expand: (input, cx) => expand(input, "deserialize", cx),
});

function expand(input: DeriveInput, direction: Direction, cx: Context): Expansion | undefined {
  if (!checkOptions(input, cx)) return undefined;
  const printer = new CoderPrinter(input, direction, cx);
  const expansion = printer.reporting(input, () => expandType(printer));
  // The empty line before a repetition stands between its rounds too.
  const functions = quote`

    #(${[...printer.definitions.all.map(({ written }) => written), ...printer.hoisted]})*`;
  if (!expansion || printer.hasFailed) return expansion && { ...expansion, items: functions };
  const json = jsonTypeOf(printer);
  return {
    members: quote`
      ${expansion.members}

      ${json.members}`,
    statics: quote`
      ${expansion.statics}

      ${json.statics}`,
    items: quote`
      ${functions}

      ${json.items}`,
  };
}

function expandType(printer: CoderPrinter): Expansion {
  const { input, words, reading } = printer;
  const { type, generics } = input;
  if (input.const)
    throw new Unsupported(
      "a `const enum` does not exist at run time",
      "remove `const`, or the derive: a field of this type needs none",
    );
  if (input.kind === "class" && type.kind === "class") {
    const { value, key, depth } = words.names;
    const held = heldCoder(printer, type) && printer.ruled(type);
    if (held)
      return { statics: signatureOf(printer, instanceType(input), quote`return ${held.call(value, key, depth)};`) };
    const writer = new ClassWriter(printer, reading ? Deserialize : Serialize);
    const denies = formOf(input)?.denyUnknownFields === true;
    return printer.denying(denies, () => (reading ? writer.read() : writer.write()));
  }
  const self = quote`${input.ident}${generics.arguments}`;
  const options = formOf(input) ?? {};
  const converting = signatureOf(printer, self, printer.ownBody(options, self), generics.parameters);
  const bare = type.alias?.target ?? type;
  const isOwn = !isRuled(type) && (input.kind === "interface" || !lower(bare).declaration);
  const text = jsonSignatureOf(printer, (texts) =>
    isOwn ? texts.body(lower(bare), options, input.name, quote`${input.ident}.serializeJson`) : undefined,
  );
  return {
    statics: quote`
      ${converting}

      ${text}`,
  };
}
