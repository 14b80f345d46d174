import { quote } from "../../quote/quote.js";
import { token, withGap, type Token } from "../../quote/token.js";
import { Tokens } from "../../quote/tokens.js";
import type { GeneratedMember } from "./read-output.js";

const ACCESSIBILITY = /^(?:public|protected|private)$/;
const CLASS_ONLY = /^(?:public|protected|private|static|readonly|override)$/;

/** A member's tokens with `static` or `override` in the place that the grammar gives it. */
export function withModifier(member: GeneratedMember, modifier: "static" | "override"): GeneratedMember {
  if (member[modifier]) return member;
  const { tokens } = member;
  let at = member.start;
  const isModifier = (pattern: RegExp): boolean => at < member.keyEnd - 1 && pattern.test(tokens[at]!.text);
  if (isModifier(ACCESSIBILITY)) at++;
  if (modifier === "override") while (isModifier(/^(?:static|abstract)$/)) at++;
  const next = tokens[at]!;
  const inserted = [
    ...tokens.slice(0, at),
    token("word", modifier, next.gap, next.span),
    withGap(next, " "),
    ...tokens.slice(at + 1),
  ];
  return { ...member, [modifier]: true, tokens: inserted, keyEnd: member.keyEnd + 1 };
}

/** A class member as a member of an object literal, with its comma. */
export function asObjectMember({
  tokens,
  start,
  keyEnd,
  kind,
  annotation,
  initializer,
}: GeneratedMember): readonly Token[] {
  const slice = (from: number, to?: number): Tokens => new Tokens(tokens.slice(from, to));
  let first = start;
  while (first < keyEnd - 1 && CLASS_ONLY.test(tokens[first]!.text)) first++;
  let end = tokens.length;
  while (tokens[end - 1]!.text === ";" || tokens[end - 1]!.kind === "comment") end--;

  const type =
    annotation === undefined ? undefined : slice(annotation, initializer === undefined ? end : initializer - 1);
  const value = initializer === undefined ? quote`undefined` : slice(initializer, end);
  const member =
    kind === "field" ? quote`${slice(first, keyEnd)}: ${value} #(as ${type})?,` : quote`${slice(first, end)},`;
  return [...tokens.slice(0, start), withGap(member.list[0]!, tokens[start]!.gap), ...member.list.slice(1)];
}
