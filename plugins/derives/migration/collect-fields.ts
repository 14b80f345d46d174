import {
  classChain,
  describeType,
  levelsOf,
  splitNullish,
  storedFields,
  type Context,
  type DeriveInput,
  type Field,
  type TypeShape,
} from "../../macro/api.js";
import { migrationState, vmstate } from "./attributes.js";
import { ancestryOf, isFunctionState, isOmitted, isService, isSkipped } from "./saved-class.js";

/** A field that a class's description has to hold. */
export interface StateField {
  readonly field: Field;
  /** Its key in a snapshot. */
  readonly key: string;
  /** The class that declares it: the derived one, or a base that derives nothing. */
  readonly owner: DeriveInput;
}

/** What becomes of each field. None is in neither list. */
export interface Collected {
  readonly saved: readonly StateField[];
  /** The fields that hold a function. Only a save file has them, so they are among the omitted too. */
  readonly functions: readonly StateField[];
  /** The fields that a base class saves, and to whose type this class adds. */
  readonly redeclared: readonly StateField[];
  /** `*` stands for all those of a base that cannot be seen into. */
  readonly omitted: readonly string[];
}

/** Sorts the fields of a class, and of its bases that derive nothing, into those that are saved and those that are not. */
export function collectFields(input: DeriveInput, cx: Context): Collected {
  const { undescribed, described, opaque } = ancestryOf(input.base?.type);
  const omitList = readOmitList(input, cx);
  const mixedIn =
    opaque && !omitList.includes(baseNameOf(input, opaque))
      ? levelsOf(input.type).flatMap(({ declaration, fields }) => (declaration ? [] : fields))
      : [];
  const above = classChain(described).flatMap(({ declaration, fields }) =>
    declaration.builtin ? [] : fields.filter((field) => !field.abstract),
  );
  const inherited = new Map(above.map((field) => [field.name, field]));
  const omittedAbove = classChain(described).flatMap(({ declaration, fields }) =>
    fields.filter((field) => isOmitted(field, declaration)),
  );
  const saved = new Map<string, StateField>();
  const functions = new Map<string, StateField>();
  const redeclared: StateField[] = [];
  const omitted = new Set<string>();
  const omittable = new Set<string>();

  if (opaque && (opaque.kind !== "object" || omitList.includes(baseNameOf(input, opaque)))) {
    const name = baseNameOf(input, opaque);
    omittable.add(name);
    if (omitList.includes(name)) omitted.add("*");
    else reportOpaqueBase(input, name, opaque.kind === "unknown" ? opaque.reason : "it is built in", cx);
  }

  for (const { declaration: owner, fields } of [
    { declaration: input, fields: mixedIn },
    ...undescribed.toReversed(),
    { declaration: input, fields: input.fields },
  ]) {
    const isOwn = owner === input;
    const isAllOmitted = !isOwn && omitList.includes(owner.name);
    if (!isOwn) omittable.add(owner.name);
    for (const field of storedFields(owner, fields)) {
      const { name } = field;
      const isPrivate = field.accessibility === "#private";
      const earlier = inherited.get(name);
      omittable.add(name);
      if (isOwn) checkOmitStandsAlone(field, input, cx);
      if (earlier && !isPrivate) {
        checkNoOptions(field, earlier, cx);
        if (
          !earlier.options(migrationState) &&
          !omittedAbove.includes(earlier) &&
          addsRequired(field.type, earlier.type)
        )
          redeclared.push({ field, key: name, owner });
      } else if (isAllOmitted || isOmitted(field, input) || isSkipped(field)) {
        if (!isPrivate) saved.delete(name);
        if (!isPrivate && !field.abstract) omitted.add(name);
        const isState = !isAllOmitted && !isOmitted(field, input) && isFunctionState(field) && (isOwn || !isPrivate);
        const key = earlier ? `${name}@${input.name}` : name;
        if (isState) functions.set(key, { field, key, owner });
        else functions.delete(key);
      } else if (isReachable(field, owner, input, cx)) {
        const key = earlier ? `${name}@${input.name}` : name;
        saved.set(key, { field, key, owner });
        omitted.delete(name);
        functions.delete(key);
      }
    }
    // A `.d.ts` file says only that there are private fields.
    if (owner.ambient && !isAllOmitted && fields.some(({ name }) => name === "#private")) omittable.add("#private");
  }

  for (const name of omitList.filter((each) => !omittable.has(each))) {
    cx.error(
      input.attributes(migrationState)[0]!.spanOf("omit"),
      `\`omit\` names \`${name}\`, which is no field or base class to omit.`,
      {
        code: "QD2205",
        help:
          omittable.size > 0 ? `it can name ${[...omittable].map((each) => `\`${each}\``).join(", ")}.` : "remove it.",
      },
    );
  }
  return { saved: [...saved.values()], functions: [...functions.values()], redeclared, omitted: [...omitted] };
}

/**
 * Whether each value of a type has a member that its base's type refuses. Where some have none, saves of those may exist, and the
 * base's layout has to stay.
 */
function addsRequired(own: TypeShape, base: TypeShape, depth = 0): boolean {
  const [mine, theirs] = [splitNullish(own).present, splitNullish(base).present];
  if (mine === theirs || depth > 8) return false;
  if (mine.kind === "array" && theirs.kind === "array") return addsRequired(mine.element, theirs.element, depth + 1);
  return (
    mine.kind === "object" &&
    theirs.kind === "object" &&
    !isService(theirs) &&
    mine.fields.some(({ name, type, optional }) => {
      const other = theirs.fields.find((each) => each.name === name);
      return !optional && (!other || addsRequired(type, other.type, depth + 1));
    })
  );
}

/** The name by which `omit` leaves out a base that is no class by name. */
function baseNameOf(input: DeriveInput, base: TypeShape): string {
  const { code } = (classChain(input.type).at(-1)?.declaration ?? input).base!;
  return base.kind === "object" ? String(code) : describeType(base);
}

function readOmitList(input: DeriveInput, cx: Context): readonly string[] {
  const use = input.attributes(migrationState)[0];
  const omit = use?.options.omit;
  if (typeof omit !== "boolean") return omit ?? [];
  cx.error(use!.spanOf("omit"), "On a class, `omit` takes the names of fields.", {
    code: "QD2205",
    help: 'write `omit: ["name"]`.',
  });
  return [];
}

function reportOpaqueBase(input: DeriveInput, name: string, reason: string, cx: Context): void {
  cx.error(input.base!.span, `The fields of the base class \`${name}\` cannot be saved: ${reason}.`, {
    code: "QD2206",
    help: `if it holds no state, say so on \`${input.name}\`: \`@migrationState({ omit: [${JSON.stringify(name)}] })\`.`,
  });
}

function checkOmitStandsAlone(field: Field, input: DeriveInput, cx: Context): void {
  const [state] = field.attributes(migrationState);
  const [wire] = field.attributes(vmstate);
  if (typeof state?.options.omit === "object") {
    cx.error(state.spanOf("omit"), "On a field, `omit` takes `true`.", { code: "QD2205", help: "write `omit: true`." });
  }
  if (!isOmitted(field, input)) return;
  const omit = state?.options.omit ? state.spanOf("omit") : input.attributes(migrationState)[0]!.spanOf("omit");
  const others = (["clone", "into", "tryInto", "factory"] as const).filter((option) => state?.options[option]);
  for (const [name, span] of [
    ...others.map((option) => [option, state!.spanOf(option)] as const),
    ...(wire ? [["@vmstate", wire.span] as const] : []),
  ]) {
    cx.clash(omit, span, `\`omit\` cannot be used with \`${name}\`.`, {
      code: "QD2202",
      help: "a field that is omitted is not saved at all: remove one of the two.",
    });
  }
}

function checkNoOptions(field: Field, earlier: Field, cx: Context): void {
  const use = field.attributes(migrationState)[0] ?? field.attributes(vmstate)[0];
  if (!use) return;
  cx.error(use.span, `\`${field.name}\` belongs to a base class, which decides how it is saved.`, {
    code: "QD2202",
    help: "move the attribute to the field of the base class.",
    related: { at: earlier, message: "It is declared here." },
  });
}

function isReachable(field: Field, owner: DeriveInput, input: DeriveInput, cx: Context): boolean {
  const isHidden = owner !== input && field.accessibility === "#private";
  if (!isHidden && !field.computed) return true;
  cx.error(
    owner === input ? field : input.base!.span,
    `\`${field.name}\` cannot be saved: ${isHidden ? `it is private to \`${owner.name}\`` : "its name is computed"}.`,
    {
      code: "QD2206",
      help: isHidden ? `derive \`ToMigrationState\` on \`${owner.name}\`.` : "give it a plain name.",
      related: owner === input ? undefined : { at: field, message: "It is declared here." },
    },
  );
  return false;
}
