import type { GraphSpec, NamedFunction } from "../../runtime/state/class-spec.js";
import type { SiteName } from "../../runtime/state/machine/sites.js";
import type { Shape } from "../derives/migration/wire.js";

/** The version of `qderive.schema.json`. Every later qderive reads each earlier one. */
export const SCHEMA_FORMAT = 2;

export interface SchemaField {
  readonly name: string;
  readonly type: Shape;
  readonly since?: number;
  readonly conditional?: boolean;
  readonly was?: readonly { readonly until: number; readonly name?: string; readonly type?: Shape }[];
  readonly unusedBefore?: number;
  readonly unusedAfter?: number;
}

export interface SchemaSection {
  readonly version: number;
  readonly minimumVersion: number;
  readonly fields: readonly SchemaField[];
  readonly dropped?: readonly {
    readonly name: string;
    readonly since?: number;
    readonly until: number;
    readonly movedTo?: string;
  }[];
}

export interface SchemaType extends SchemaSection {
  /** The saved name of its nearest saved base class. */
  readonly base?: string;
  /** The types that it gives to its base: type arguments, and then those of the fields that it declares again. */
  readonly baseArguments?: readonly Shape[];
  readonly subsections?: Readonly<Record<string, SchemaSection>>;
  /** The function fields that the class itself assigns. */
  readonly functions?: readonly string[];
  /** The closures that a save may hold, in the order of the source. */
  readonly closures?: readonly SiteName[];
  /** The functions and methods that its code may store. */
  readonly stored?: readonly NamedFunction[];
  readonly renamed?: GraphSpec<never>["renamed"];
  /** The plain types that its fields name. */
  readonly named?: Readonly<Record<string, Shape>>;
}

/** Every saved type of a project, by its saved name. */
export interface Schema {
  readonly qderiveSchema: number;
  readonly types: Readonly<Record<string, SchemaType>>;
}

/** Why one type of an old schema does not load. */
export interface Fault {
  readonly field?: string;
  readonly message: string;
  readonly help?: string;
}

/** The saved names of a type's bases, nearest first. */
export function basesOf(name: string, { types }: Schema): string[] {
  const bases: string[] = [];
  for (
    let base = entryOf(types, name)?.base;
    base !== undefined && !bases.includes(base);
    base = entryOf(types, base)?.base
  )
    bases.push(base);
  return bases;
}

/** An entry of a record whose keys are users' names, which may be those of `Object.prototype`. */
export function entryOf<Value>(record: Readonly<Record<string, Value>> | undefined, key: string): Value | undefined {
  return record && Object.hasOwn(record, key) ? record[key] : undefined;
}
