// A program in the fragment of a link, which a browser sends to no server.
import type { Program } from "./messages.js";

const MAX_LENGTH = 1 << 20;

/** `undefined` for a program whose link would be too long to open. */
export function toFragment({ source, macro }: Program): string | undefined {
  const fragment = `#${new URLSearchParams({ source, ...(macro !== undefined && { macro }) }).toString()}`;
  return fragment.length > MAX_LENGTH ? undefined : fragment;
}

/** The program in a fragment, if it has one. Throws for one that is too long. */
export function fromFragment(fragment: string): Program | undefined {
  if (fragment.length > MAX_LENGTH) throw new Error("This link is longer than 1 MiB, and has not been opened.");
  const parameters = new URLSearchParams(fragment.slice(1));
  const source = parameters.get("source");
  return source === null ? undefined : { source, macro: parameters.get("macro") ?? undefined };
}
