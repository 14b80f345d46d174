import type { Context, DeriveInput, Tokens, TypeShape } from "../../macro/api.js";
import { docComment, ident, propertyKey, quote, quoteSpanned, splitNullish, partsOf } from "../../macro/api.js";
import { migrationState } from "./attributes.js";
import type { PlannedField } from "./plan-field.js";
import { ancestryOf } from "./saved-class.js";

/** The plain-data type of a class's state. */
export interface MigrationType {
  readonly declaration: Tokens;
  /** How the class's methods refer to it. */
  readonly reference: Tokens;
}

export function writeType(
  name: Tokens,
  fields: readonly PlannedField[],
  input: DeriveInput,
  cx: Context,
): MigrationType {
  const base = input.base?.type;
  const parent = base && ancestryOf(base).described ? migrated(base, cx) : undefined;
  const members = fields.map((field) => memberOf(field, cx));

  // A type parameter that nothing uses would be an error under `noUnusedParameters`.
  const { names, declarations } = input.generics;
  const used = new Set<number>();
  const noteUses = (code: Tokens | undefined): void => {
    for (const [index, each] of names.entries()) if (code?.mentions(each)) used.add(index);
  };
  for (const code of [parent, ...members]) noteUses(code);
  for (const index of used) noteUses(declarations[index]);
  const listOf = (items: readonly Tokens[]): Tokens | undefined =>
    used.size > 0 ? quote`<#(${items.filter((_, index) => used.has(index))}),*>` : undefined;

  return {
    declaration: quote`
      ${docComment(`The state of \`${input.name}\`, as plain data.`)}
      ${input.visibility} interface ${name}${listOf(declarations)} #(extends ${parent})? {
        #(${members})*
      }`,
    reference: quote`${name}${listOf(names.map((each) => ident(each)))}`,
  };
}

function migrated(type: TypeShape, cx: Context): Tokens {
  return quote`${cx.importType("qderive", "Migrated")}<${cx.nameType(type)}>`;
}

function memberOf({ field, key, saved, options }: PlannedField, cx: Context): Tokens {
  const isPlain = field.options(migrationState)?.clone ?? !holdsState(saved, new Set());
  const isOptional = field.optional || options.when !== undefined;
  const { present } = splitNullish(saved);
  const type = field.optional && !splitNullish(field.type).undefined && !splitNullish(saved).null ? present : saved;
  return quoteSpanned(field)`
    ${docComment(field.doc)}
    ${key === field.name && field.accessibility !== "#private" ? field.key : propertyKey(key)}${isOptional ? quote`?` : undefined}: ${isPlain ? cx.nameType(type) : migrated(type, cx)};`;
}

/** Whether a snapshot of a type may have another type. */
function holdsState(type: TypeShape, seen: Set<TypeShape>): boolean {
  if (seen.has(type)) return false;
  seen.add(type);
  return /^(?:class|parameter|function)$/.test(type.kind) || partsOf(type).some((part) => holdsState(part.type, seen));
}
