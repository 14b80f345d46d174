import { token } from "./token.js";
import { Tokens } from "./tokens.js";

/** A doc comment that holds any text, or nothing for no text. The text cannot end the comment. */
export function docComment(text: string | undefined): Tokens {
  if (!text) return new Tokens([]);
  const lines = text.replaceAll("*/", "*\\/").split(/\r\n|[\n\r\u2028\u2029]/);
  const body = lines.length === 1 ? ` ${lines[0]!} ` : `${lines.map((line) => `\n * ${line}`.trimEnd()).join("")}\n `;
  return new Tokens([token("comment", `/**${body}*/`)]);
}
