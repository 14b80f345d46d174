import { quote, type Tokens } from "../../macro/api.js";
import { parameter } from "./coder.js";
import type { TypePlanner } from "./planner.js";

/** The static `serialize` or `deserialize` of `type`, around its body. Only generated code gives more than the value. */
export function signatureOf(planner: TypePlanner, type: Tokens, body: Tokens, generics?: Tokens): Tokens {
  const { words, cx, reading } = planner;
  const { value, key, depth } = words.names;
  const rest = quote`${key}?: ${words.type("Key")}, ${parameter(depth, body)} = 0#(, ${planner.typeArgumentsParameter(body)})?`;
  const head = reading
    ? quote`deserialize${generics}(${value}: unknown, ${rest}): ${type}`
    : quote`serialize${generics}(${value}: ${type}, ${rest}): ${cx.importType("qderive", "QObject")}`;
  return quote`${head} {
    ${body}
  }`;
}
