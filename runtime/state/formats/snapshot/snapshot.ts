import { isObject, put, type Data } from "../../../values/data.js";
import { checkVersion, descriptionOf, type Description, type Origin } from "../../description.js";
import { mismatch } from "../../invalid-error.js";
import { Walk } from "../../walk.js";

/** The methods that `@derive(ToMigrationState)` writes. `State` is plain data. */
export interface ToMigrationState<State = unknown> {
  /** A copy of the state that shares no memory with this object. */
  toMigrationState(): State;
  /** The same into `target`, whose buffers are reused where they fit. */
  snapshotMigrationState(target: State): void;
  /** Restores this object in place, wholly or not at all. `versionId` is the version of `source`. */
  restoreMigratedState(source: State, versionId?: number): void;
}

/** The plain-data form of a type: each saved class in it becomes its `…Migration` type. */
export type Migrated<Type> = Type extends { toMigrationState(): infer State }
  ? State
  : Type extends { toSavedValue(): infer Value }
    ? Migrated<Value>
    : Type extends
          | string
          | number
          | bigint
          | boolean
          | ArrayBufferView
          | ArrayBuffer
          | Date
          | RegExp
          | { href: string; toJSON(): string }
      ? Type
      : Type extends ReadonlyMap<infer Key, infer Value>
        ? Map<Migrated<Key>, Migrated<Value>>
        : Type extends ReadonlySet<infer Element>
          ? Set<Migrated<Element>>
          : Type extends readonly (infer Element)[]
            ? number extends Type["length"]
              ? Migrated<Element>[]
              : { -readonly [Index in keyof Type]: Migrated<Type[Index]> }
            : Type extends object
              ? { -readonly [Name in keyof Type]: Migrated<Type[Name]> }
              : Type;

/** Copies an object's state, into `target` if one is given. */
export function takeSnapshot<State extends object>(object: object, target?: State): State {
  const { trees, keys } = checked(object, () => descriptionOf(object));
  const state = trees.take(object, target);
  for (const key of target ? keys : []) {
    if (Object.hasOwn(state, key)) put(target as Data, key, state[key]);
    else delete (target as Data)[key];
  }
  return target ?? (state as State);
}

/** Restores an object from a snapshot. */
export function restoreSnapshot(object: object, snapshot: object, versionId?: number): void {
  const description = checked(object, () => {
    const found = descriptionOf(object);
    if (!isObject(snapshot) || ArrayBuffer.isView(snapshot)) mismatch("a snapshot", snapshot);
    if (versionId !== undefined) checkVersion(found, versionId);
    return found;
  });
  const isOlder = versionId !== undefined && versionId !== description.version;
  // The load brings an older source up to date, and the caller's is not to change.
  const source = isOlder ? { ...snapshot } : snapshot;
  const origins = isOlder ? new Map([[source, originAt(description, versionId)]]) : undefined;
  if (!description.trees.load(object, source, origins, snapshot)) restoreSnapshot(object, snapshot, versionId);
}

/** Only the class's own section has that version. */
function originAt(description: Description, version: number): Origin {
  const versions = new Map(description.sections.map((each) => [each, each === description ? version : each.version]));
  return { versions: () => versions };
}

function checked(object: object, check: () => Description): Description {
  try {
    return check();
  } catch (error) {
    throw new Walk(object).failure(error);
  }
}
