// A visitor's edits, kept for as long as the tab is open. A place is an example's name or a link's fragment.
import type { Program } from "./messages.js";

/** It stands in for the tab's storage where that is forbidden or full. */
const inMemory = new Map<string, string | undefined>();

function read(key: string): string | undefined {
  try {
    return inMemory.has(key) ? inMemory.get(key) : (sessionStorage.getItem(`qderive ${key}`) ?? undefined);
  } catch {
    return undefined;
  }
}

function write(key: string, text: string | undefined): void {
  inMemory.set(key, text);
  try {
    if (text === undefined) sessionStorage.removeItem(`qderive ${key}`);
    else sessionStorage.setItem(`qderive ${key}`, text);
  } catch {
    // It is kept until the page is left.
  }
}

export function draftOf(place: string): Program | undefined {
  const text = read(`draft ${place}`);
  return text === undefined ? undefined : (JSON.parse(text) as Program);
}

/** With no `program`, the draft is dropped. */
export function keepDraft(place: string, program: Program | undefined): void {
  write(`draft ${place}`, program && JSON.stringify(program));
}

/** The place that was last open, or nothing. */
export function lastPlace(): string {
  return read("place") ?? "";
}

export function keepPlace(place: string): void {
  write("place", place);
}
