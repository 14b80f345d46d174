import { ident, propertyKey, quote, type Context, type DeriveInput, type Quotable, type Tokens } from "../macro/api.js";
import { hasOnlyOwnDecorators, isModule, isNamedInPrivate } from "./analysis/class-code.js";

/** One of the runtime's helpers for generated code. */
export function helper(cx: Context, name: string): Tokens {
  return cx.import("qderive/generated", name);
}

/** The names that generated code declares. A user's expression stands among them, so one that the file has a use for gets another. */
export function localNames<Name extends string>(cx: Context, names: readonly Name[]): Record<Name, Tokens> {
  const entries = names.map((name) => [name, String(cx.global(name)) === name ? ident(name) : cx.fresh(name)]);
  return Object.fromEntries(entries) as Record<Name, Tokens>;
}

/** Any text as the end of a function's name, such as `OrderLine`. */
export function titleOf(text: string): string {
  return text.replace(/(?:^[^\p{L}\p{N}]*|[^\p{L}\p{N}]+)(.?)/gu, (_, first: string) => first.toUpperCase());
}

/** The entries of an object literal. One whose value is `undefined` is left out. */
export type Entries = Readonly<Record<string, Quotable>>;

function entryList(entries: Entries): Tokens[] {
  return Object.entries(entries).flatMap(([key, value]) =>
    value === undefined ? [] : [quote`${propertyKey(key)}: ${value}`],
  );
}

/** An object literal on one line. */
export function inlineObject(entries: Entries): Tokens {
  return quote`{ #(${entryList(entries)}),* }`;
}

/** An object literal as the last argument of a call, or `undefined` where it would be empty. */
export function optionsArgument(entries: Entries): Tokens | undefined {
  return entryList(entries).length > 0 ? inlineObject(entries) : undefined;
}

/** An object literal with one entry, and then one method, on each line. */
export function blockObject(entries: Entries, methods: readonly Tokens[] = []): Tokens {
  return quote`{
    #(${[...entryList(entries), ...methods]},)*
  }`;
}

/** An array literal with one item on each line. */
export function blockArray(items: readonly Quotable[]): Tokens {
  return quote`[
    #(${items},)*
  ]`;
}

/** The type of a class's instances, where its type parameters are not in scope. */
export function instanceType(input: DeriveInput): Tokens {
  if (isModule(input)) return quote`object`;
  return input.generics.names.length > 0 ? quote`typeof ${input.ident}.prototype` : input.ident;
}

/**
 * A class, for the initializer of one of its statics. Where a `#private` member names the class, TypeScript emits each use of that
 * name as a variable which it assigns only after the statics have run. `this` is not allowed under a legacy decorator.
 */
export function classInStatic(input: DeriveInput): Tokens {
  return isNamedInPrivate(input) && hasOnlyOwnDecorators(input) ? quote`this` : input.ident;
}
