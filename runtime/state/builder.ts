import { descriptionOf, WRAPPED } from "./description.js";
import { stateOf } from "./state-of.js";
import type { Description, MigrationHooks, SectionSpec, VMStateDescription } from "./description.js";
import { restoreSnapshot, takeSnapshot, type ToMigrationState } from "./formats/snapshot/snapshot.js";
import type { Data } from "../values/data.js";

/** A description that is written by hand. It can say all that `@vmstate` can. */
export interface StateDescription<Self, State> extends SectionSpec<State> {
  /** `new` can make the class with no arguments, so a load may. */
  readonly constructible?: boolean;
  /** Hooks for a class that has none of its own. */
  readonly hooks?: MigrationHooks & ThisType<Self>;
  /**
   * With these two, `fields` describes the data that they exchange, and not the object. The default is the class's own
   * `toMigrationState` and `restoreMigratedState`, if it has them.
   */
  readonly save?: (self: Self) => State;
  readonly restore?: (self: Self, state: State, versionId: number) => void;
}

/** Describes how a class is saved. Keep the result as its `static vmstate`, or give it to a `Migratable`. */
export function describeState<Self extends object, State = Self extends ToMigrationState<infer Plain> ? Plain : Self>(
  type: { readonly prototype: Self },
  description: StateDescription<Self, State>,
): VMStateDescription {
  const fail = (reason: string): never => {
    throw new TypeError(`The description of "${description.name}" is faulty: ${reason}.`);
  };
  checkSection(description, undefined, new Set(), fail);
  const byMethods =
    Object.hasOwn(type.prototype, "toMigrationState") && Object.hasOwn(type.prototype, "restoreMigratedState");
  const {
    save = byMethods ? (self: Self) => (self as ToMigrationState<State>).toMigrationState() : undefined,
    restore = byMethods
      ? (self: Self, state: State, versionId: number) =>
          (self as ToMigrationState<State>).restoreMigratedState(state, versionId)
      : undefined,
  } = description;
  if (!save !== !restore) fail("`save` and `restore` go together");
  if (save && "vmstate" in Object.getPrototypeOf(type))
    fail("a class that is saved through methods cannot have a saved base class");
  return stateOf(type, { ...description, ...(save && { save, restore }) } as SectionSpec<object>);
}

function checkSection(
  section: SectionSpec<never>,
  owner: string | undefined,
  earlier: Set<string>,
  fail: (reason: string) => never,
): void {
  const { name, version = 1, minimumVersion = Math.min(1, version), fields, dropped = [], subsections = [] } = section;
  if (!name || new TextEncoder().encode(name).length > 255) fail("a name has to be 1 to 255 bytes long");
  if (owner !== undefined && !name.startsWith(`${owner}/`))
    fail(`the subsection "${name}" has to start with "${owner}/"`);
  if (!Number.isInteger(version) || !(minimumVersion >= 0 && minimumVersion <= version))
    fail(`the versions of "${name}" are out of order`);
  for (const field of fields) {
    const { since = 0, lengthField, was = [] } = field;
    if (!(field.type as { isWireType?: boolean } | undefined)?.isWireType) fail(`\`${field.name}\` has no type`);
    if (since > version || was.some(({ until }) => until >= version))
      fail(`a version of \`${field.name}\` is not before ${version + 1}`);
    if (lengthField !== undefined && !earlier.has(lengthField))
      fail(`the length of \`${field.name}\` is in no earlier field`);
    const mayBeAbsent = since > minimumVersion || owner !== undefined || field.when;
    if (mayBeAbsent && !(field.default ?? field.keep ?? field.optional))
      fail(`a save may lack \`${field.name}\`, which needs \`default\` or \`keep\``);
    earlier.add(field.name);
  }
  if (dropped.some(({ until }) => until >= version)) fail("a dropped field has to end before the current version");
  if (new Set(subsections.map((each) => each.name)).size < subsections.length) fail("two subsections have one name");
  for (const each of subsections) checkSection(each, name, earlier, fail);
}

/** Holds a value of a class that cannot be edited, so that it can be a field of a saved class, or be saved alone. */
export class Migratable<
  Value extends object,
  State extends object = Record<string, unknown>,
> implements ToMigrationState<State> {
  /** @internal */
  readonly [WRAPPED]: Description;

  /** The default description is the `static vmstate` of the value's class. */
  constructor(
    readonly value: Value,
    description: VMStateDescription = descriptionOf(value),
  ) {
    this[WRAPPED] = description as Description;
    if (!Object.prototype.isPrototypeOf.call(this[WRAPPED].type.prototype, value)) {
      throw new TypeError(`The description "${description.name}" is of another class than this value.`);
    }
  }

  /** A copy of the value's state that shares no memory with it. */
  toMigrationState(): State {
    return takeSnapshot(this);
  }

  /** Copies the state into `target`. */
  snapshotMigrationState(target: State): void {
    takeSnapshot(this, target as Data);
  }

  /** Restores the value in place. */
  restoreMigratedState(source: State, versionId?: number): void {
    restoreSnapshot(this, source, versionId);
  }
}
