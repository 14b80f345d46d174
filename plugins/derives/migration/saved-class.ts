import {
  classChain,
  isDescribed,
  isFunctionField,
  type ClassShape,
  type DeriveInput,
  type Field,
  type TypeShape,
} from "../../macro/api.js";
import { property } from "../attributes.js";
import { recordedName } from "../recorded-name.js";
import { migrationState, vmstate } from "./attributes.js";

/** The name under which a class is saved, where it is known at compile time. */
export function stateNameOf(declaration: DeriveInput): string | undefined {
  if (declaration.provides("ToMigrationState")) return declaration.options(vmstate)?.name ?? declaration.name;
  return recordedName(declaration, "vmstate", "stateName");
}

/** A chain of classes, cut at the nearest one that has a description. */
export interface Ancestry {
  /** The classes below it, nearest first. Their fields are in no description. */
  readonly undescribed: readonly ClassShape[];
  readonly described: ClassShape | undefined;
  /** A base that cannot be seen into, where the chain ends in one before any description. */
  readonly opaque: TypeShape | undefined;
}

/** Splits the chain that starts at `type`. qderive's own base classes hold no state. */
export function ancestryOf(type: TypeShape | undefined): Ancestry {
  const chain = classChain(type);
  const end = chain.findIndex(({ declaration }) => isDescribed(declaration));
  const top = chain.length > 0 ? chain.at(-1)!.base : type;
  return {
    undescribed: (end < 0 ? chain : chain.slice(0, end)).filter(({ declaration }) => !declaration.builtin),
    described: chain[end],
    opaque: end < 0 && top?.kind !== "class" ? top : undefined,
  };
}

/** Whether a field that snapshots skip holds a function that a save file has. */
export function isFunctionState(field: Field): boolean {
  return !field.abstract && !field.computed && field.options(property) === undefined && isFunctionField(field);
}

/** Whether a snapshot leaves a field out: a function or a property that no attribute opts in, or one that has no value here. */
export function isSkipped(field: Field): boolean {
  if (field.abstract) return true;
  const isOptedIn = field.options(vmstate) ?? field.options(migrationState);
  return !isOptedIn && (field.options(property) !== undefined || isFunctionField(field));
}

/** Whether a field's own attribute, or its class's, leaves it out. */
export function isOmitted(field: Field, owner: DeriveInput): boolean {
  const names = owner.options(migrationState)?.omit;
  return field.options(migrationState)?.omit === true || (typeof names === "object" && names.includes(field.name));
}

/** Whether an interface is there for its methods, and not for its data. */
export function isService(type: TypeShape): boolean {
  if (type.kind !== "object" || type.fields.length === 0) return false;
  return (
    type.fields.some(({ node }) => node.type === "TSMethodSignature" || node.type === "ObjectMethod") ||
    type.fields.every(isFunctionField)
  );
}

/** Whether an index signature, or an interface of its name, lets a class have properties that no field declares. */
export function isOpen({ merged, type }: DeriveInput): boolean {
  return (
    merged || classChain(type).some(({ declaration, indexes }) => !declaration.builtin && (indexes?.length ?? 0) > 0)
  );
}
