import { GAPS, type Lexed } from "./lex.js";
import { kindOf, token, type Gap, type Token } from "./token.js";

/** The place of one value. */
export interface Hole {
  readonly kind: "hole";
  readonly gap: Gap;
  readonly index: number;
}

/** `#( … )*` or `#( … )?`. */
export interface Repetition {
  readonly kind: "repetition" | "optional";
  readonly gap: Gap;
  readonly separator: Token | undefined;
  readonly body: Template;
  /** The indexes of the values that drive it. */
  readonly holes: readonly number[];
}

/** A template that is ready to be filled. */
export type Template = readonly (Token | Hole | Repetition)[];

/** Turns the lexed form into tokens that every filling of the template shares. */
export function compile(lexed: Lexed): Template {
  let holeCount = 0;

  function compileBody(items: Lexed): Template {
    return items.map((item): Template[number] => {
      if (typeof item === "number") return { kind: "hole", gap: GAPS[item]!, index: holeCount++ };
      if (typeof item === "string") {
        const text = item.trimStart();
        return token(
          kindOf(text),
          text,
          GAPS.find((gap) => gap + text === item),
        );
      }
      const [gap, operator] = item;
      const body = compileBody(item[2]);
      const kind = operator === "?" ? "optional" : "repetition";
      const separator = operator.length > 1 ? separatorToken(operator.slice(0, -1)) : undefined;
      return { kind, gap, separator, body, holes: holesIn(body, kind) };
    });
  }
  return compileBody(lexed);
}

function separatorToken(text: string): Token {
  return token("punctuation", text, /^(?:[,;]|\??\.)$/.test(text) ? "" : " ");
}

/** An optional part inside another answers for its own values. */
function holesIn(body: Template, owner: Repetition["kind"]): number[] {
  return body.flatMap((item) => {
    if (item.kind === "hole") return [item.index];
    if (!("body" in item) || (item.kind === "optional" && owner === "optional")) return [];
    return holesIn(item.body, owner);
  });
}
