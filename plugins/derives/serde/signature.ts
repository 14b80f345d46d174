import { quote, type Tokens } from "../../macro/api.js";
import { parameter } from "./coder.js";
import { JsonTextPrinter } from "./json-text.js";
import type { CoderPrinter } from "./printer.js";

/** The static `serialize` or `deserialize` of `type`, around its body. Only generated code gives more than the value. */
export function signatureOf(printer: CoderPrinter, type: Tokens, body: Tokens, generics?: Tokens): Tokens {
  const { words, cx, reading } = printer;
  const { value, key, depth } = words.names;
  const rest = quote`${key}?: ${words.type("Key")}, ${parameter(depth, body)} = 0#(, ${printer.typeArgumentsParameter(body)})?`;
  const head = reading
    ? quote`deserialize${generics}(${value}: unknown, ${rest}): ${type}`
    : quote`serialize${generics}(${value}: ${type}, ${rest}): ${cx.importType("qderive", "QObject")}`;
  return quote`${head} {
    ${body}
  }`;
}

/** The static `serializeJson`, for a type whose JSON `bodyOf` can write directly. */
export function jsonSignatureOf(
  printer: CoderPrinter,
  bodyOf: (texts: JsonTextPrinter) => Tokens | undefined,
): Tokens | undefined {
  const { value, depth } = printer.words.names;
  if (printer.reading || printer.hasFailed || printer.input.generics.names.length > 0) return undefined;
  const body = bodyOf(new JsonTextPrinter(printer));
  return (
    body &&
    quote`serializeJson(${value}: unknown, ${depth}: number): string {
      ${body}
    }`
  );
}
