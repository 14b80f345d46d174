import type { Span } from "../quote/token.js";

/** An `if`. A string holds where that name is defined. */
export type Condition =
  | string
  | { readonly all: readonly Condition[] }
  | { readonly any: readonly Condition[] }
  | { readonly not: Condition };

/** A feature, and the base of all that can be conditional. */
export interface Named {
  readonly name: string;
  readonly condition: Condition | undefined;
}

/** An enum's value, and the base of all that can have features. */
export interface Featured extends Named {
  readonly features: readonly Named[];
}

export interface TypeReference {
  readonly name: string;
  readonly isList: boolean;
}

/** A member of an object, or a branch of a union or an alternate. */
export interface Member extends Featured {
  readonly type: TypeReference;
  readonly optional: boolean;
}

/** Members that are written out in place, or the name of the type that has them. */
export type Members = readonly Member[] | string;

export type Definition = Featured & {
  readonly span: Span;
  readonly doc: readonly string[] | undefined;
} & (
    | { readonly kind: "enum"; readonly values: readonly Featured[] }
    | { readonly kind: "struct"; readonly base: string | undefined; readonly members: readonly Member[] }
    | {
        readonly kind: "union";
        readonly base: Members;
        readonly discriminator: string;
        readonly branches: readonly Member[];
      }
    | { readonly kind: "alternate"; readonly branches: readonly Member[] }
    | { readonly kind: "event"; readonly data: Members | undefined; readonly boxed: boolean }
    | {
        readonly kind: "command";
        readonly data: Members | undefined;
        readonly boxed: boolean;
        readonly returns: TypeReference | undefined;
        readonly allowOob: boolean;
        readonly successResponse: boolean;
        /** `'gen': false`: QEMU reads the arguments itself, and may take more than the schema lists. */
        readonly isOpen: boolean;
      }
  );

export type DefinitionOf<Kind extends Definition["kind"]> = Definition & { readonly kind: Kind };

/** A schema that has passed every check. Its definitions are in order, and include the predefined `QType`. */
export type Schema = ReadonlyMap<string, Definition>;

/** The built-in types: what each is in JSON, and in TypeScript. */
export const BUILT_IN: ReadonlyMap<string, { readonly json: string | undefined; readonly type: string }> = new Map([
  ["str", { json: "string", type: "string" }],
  ["bool", { json: "boolean", type: "boolean" }],
  ["null", { json: "null", type: "null" }],
  ["any", { json: undefined, type: "QObject" }],
  ["number", { json: "number", type: "number" }],
  ["int", { json: "number", type: "i64" }],
  ["size", { json: "number", type: "u64" }],
  ...[8, 16, 32, 64].flatMap((bits) => [
    [`int${bits}`, { json: "number", type: `i${bits}` }] as const,
    [`uint${bits}`, { json: "number", type: `u${bits}` }] as const,
  ]),
]);

/** All members of a struct, its bases' first, or those of a union's base. */
export function flatMembers(schema: Schema, members: Members | undefined): readonly Member[] {
  if (typeof members !== "string") return members ?? [];
  const { base, ...rest } = schema.get(members) as DefinitionOf<"struct" | "union">;
  return [...flatMembers(schema, base), ...(rest.kind === "struct" ? rest.members : [])];
}

/** The types, and then the commands and events, each in their order. */
export function typesFirst(definitions: readonly Definition[]): Definition[] {
  const rank = ({ kind }: Definition): number => Number(kind === "command" || kind === "event");
  return definitions.toSorted((a, b) => rank(a) - rank(b));
}
