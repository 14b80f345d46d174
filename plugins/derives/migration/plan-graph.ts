// What a save file needs to know of a class beyond its fields' types: its wiring, its functions and its closures.

import type * as t from "@babel/types";
import { classChain, splitNullish, type Context, type DeriveInput, type Field } from "../../macro/api.js";
import { warnOfLostFunctions } from "./code/lost-functions.js";
import { moduleNames } from "./code/module-names.js";
import { namedFunctions, type NamedFunction } from "./code/named-functions.js";
import { warnOfUnsavedParts } from "./code/unsaved-parts.js";
import { isModule, originsIn } from "../analysis/class-code.js";
import type { FieldUse } from "../analysis/origins.js";
import { SiteFinder, type Site } from "./code/sites.js";
import { bare, type Syntax } from "../analysis/syntax.js";
import { warnOfUnseenState } from "./code/warnings.js";
import type { Collected, StateField } from "./collect-fields.js";
import { migrationState, vmstate } from "./attributes.js";
import { depthOf, isMedium, isRack } from "./holdings.js";
import { handedIn } from "./owners/handed.js";
import { isShallow } from "./owners/shallow.js";
import { registersItself, variationOf, type Variation } from "./owners/varying.js";
import { ancestryOf, isOpen } from "./saved-class.js";
import { changesHeld } from "./owners/written.js";

/** What the description says of the object in a field. */
export interface Holding extends Variation {
  readonly fixed?: true | undefined;
  readonly origin?: "made" | "given" | "shared" | undefined;
  readonly list?: true | undefined;
  readonly handed?: true | "maybe" | "unsure" | "data" | undefined;
  readonly wraps?: true | undefined;
  readonly written?: true | undefined;
  readonly constant?: true | undefined;
  readonly rom?: true | undefined;
  readonly removable?: true | undefined;
}

/** A field that holds a function, or a method that the class assigns. */
export interface FunctionField {
  readonly name: string;
  readonly field: StateField | undefined;
  readonly origin: Holding["origin"];
  readonly nullable: boolean;
  /** The class itself puts functions into it, and not the host alone. */
  readonly isAssigned: boolean;
}

export interface GraphPlan {
  readonly syntax: Syntax;
  readonly holdings: ReadonlyMap<Field, Holding>;
  readonly functions: readonly FunctionField[];
  readonly sites: readonly Site[];
  readonly names: readonly string[];
  readonly named: readonly NamedFunction[];
  /** Its values may be `null` or `undefined` whatever their types say. */
  readonly loose: boolean;
  /** A load may make an instance without its constructor. */
  readonly complete: boolean;
  /** A module may keep a list of its instances. */
  readonly registers: boolean;
  /** What its constructor leaves in its fields may change or move later, so it has to be noted. */
  readonly notesWiring: boolean;
  /** The fields to note, where nothing inside them has to be. */
  readonly parts: readonly StateField[] | undefined;
  /** It may have properties that no field declares. */
  readonly open: boolean;
}

export function planGraph(
  { saved, functions: functionFields, omitted }: Collected,
  input: DeriveInput,
  cx: Context,
): GraphPlan {
  const origins = originsIn(input, cx);
  const { syntax } = origins;
  const holdings = new Map<Field, Holding>();
  const noted: StateField[] = [];
  for (const each of saved) {
    const { field, owner } = each;
    const depth = depthOf(field.type);
    if (depth === 0) {
      const mayDiffer = field.readonly && (field.parameter || field.constant === undefined);
      if (mayDiffer && !field.options(migrationState)) holdings.set(field, { constant: true });
      continue;
    }
    const use = originsIn(owner, cx).useOf(field);
    const isPrivate = field.accessibility === "private" || field.accessibility === "#private";
    const { rom, removable } = field.options(vmstate) ?? {};
    const isSwapped = removable === true && !isRack(field.type);
    // What a module or the host gave the constructor would pass for a constant in a field that is not fixed.
    const mayBeSwapped = use.isAssignedAside && isMedium(field.type) && /^(?:made|none)$/.test(use.origin);
    const isAssigned = use.isReassigned || mayBeSwapped || isSwapped;
    const isFixed = field.readonly || (isPrivate && !isAssigned && !owner.ambient);
    // What a module's constant holds is state because the module says so, whoever made it.
    const isOwn = isModule(input) && field.readonly && use.origin !== "shared";
    const mayBeConstant = use.origin === "given" || (use.origin === "shared" && !isFixed);
    holdings.set(field, {
      fixed: isFixed || undefined,
      origin: isOwn ? "made" : originOf(use),
      list: (use.isList && depth > 1) || undefined,
      handed: removable || handedIn(field, use, isFixed),
      ...variationOf(field, owner, cx),
      wraps: (use.origin === "made" && depth > 1 && use.wrapsAtFirst) || undefined,
      // Where it puts others there, it may change just those that it has made.
      written: (mayBeConstant && !use.isReassigned && changesHeld(field, owner, cx)) || undefined,
      rom: rom || undefined,
      removable: removable || undefined,
    });
    const holdsInstance = field.type.kind === "class";
    if (
      use.initial !== "none" &&
      (!isFixed || (holdsInstance ? use.initial !== "given" && origins.constructorCalls : depth > 1))
    )
      noted.push(each);
  }
  const holdsObjects = saved.some(({ field }) => depthOf(field.type) > 0);
  let notesWiring = noted.length > 0;

  const chain = classChain(input.type);
  const isMethod = (name: string): boolean =>
    chain.some(({ declaration }) =>
      declaration.members.some((each) => each.name === name && each.kind === "method" && !each.static),
    );
  const isInherited = (name: string): boolean =>
    chain
      .slice(1)
      .some(
        ({ declaration, fields }) =>
          fields.some((each) => each.name === name) ||
          (!declaration.ambient &&
            !ancestryOf(input.base?.type).undescribed.some((each) => each.declaration === declaration) &&
            originsIn(declaration, cx).assignedNames.includes(name)),
      );
  const functions = [
    ...functionFields.map((each) => ({
      name: each.key,
      field: each,
      use: originsIn(each.owner, cx).useOf(each.field),
    })),
    ...origins.assignedNames
      .filter((name) => isMethod(name) && !isInherited(name))
      .map((name) => ({
        name,
        field: undefined,
        use: origins.useOf({ name, initializer: undefined, parameter: false }),
      })),
  ].map(({ name, field, use }): FunctionField => {
    notesWiring ||= use.initial !== "none" && use.initial !== "given";
    return {
      name,
      field,
      origin: originOf(use),
      isAssigned: use.isReassigned || (use.initial !== "none" && use.initial !== "given"),
      nullable: field !== undefined && splitNullish(field.field.type).null,
    };
  });

  const functionNames = new Set(functions.map(({ name }) => name));
  const unsaved = new Set(
    [...omitted, ...input.fields.map(({ name }) => name)].filter(
      (name) => !functionNames.has(name) && !saved.some(({ field }) => field.name === name) && !isInherited(name),
    ),
  );
  const finder = new SiteFinder(syntax, input, unsaved, cx);
  const sites = finder.find();
  warnOfUnseenState(syntax, input, cx);
  const warned = warnOfUnsavedParts(finder, [...saved, ...functionFields]);
  const mayStore = holdsObjects || functions.length + sites.length > 0 || hasReplacedInBase(input, cx);
  const found = mayStore ? moduleNames(syntax, sites, input, cx) : new Set<string>();
  warnOfLostFunctions(finder, sites, found, warned);
  const names = [...found].sort();
  return {
    syntax,
    holdings,
    loose: isLoose(saved, holdsObjects, cx) || (holdsObjects && syntax.nodes.some(isUnfilledObject)),
    functions,
    sites,
    names,
    named: namedFunctions(names, finder, mayStore),
    notesWiring,
    parts:
      noted.length > 0 && functions.length === 0 && !isModule(input) && isShallow(noted, input, cx) ? noted : undefined,
    open: isOpen(input),
    registers: !isModule(input) && registersItself(input, cx),
    complete: !isModule(input) && omitted.every((name) => functionNames.has(name)) && hasNoHiddenPart(input),
  };
}

/** Whether a base class puts other objects into a field. What it starts with there may be a constant of this class's. */
function hasReplacedInBase(input: DeriveInput, cx: Context): boolean {
  return classChain(input.base?.type).some(
    ({ declaration, fields }) =>
      !declaration.ambient &&
      !declaration.builtin &&
      fields.some((field) => depthOf(field.type) > 0 && originsIn(declaration, cx).useOf(field).isReassigned),
  );
}

/**
 * Without `strictNullChecks` every type has `null`. With it, an initializer such as `null!` gets round the checker, and so does a field
 * with none, if it has `!` or `strictPropertyInitialization` is off.
 */
function isLoose(saved: readonly StateField[], holdsObjects: boolean, cx: Context): boolean {
  const isCheated = ({ field: { initializer, type, parameter, node } }: StateField): boolean => {
    const value = initializer && bare(initializer);
    const mayBeUnset =
      !value &&
      !parameter &&
      (("definite" in node && node.definite === true) || cx.compilerOption("strictPropertyInitialization") === false);
    const given = value?.type === "NullLiteral" ? "null" : value?.type === "Identifier" ? value.name : undefined;
    const name = mayBeUnset ? "undefined" : given;
    return (
      (name === "null" || name === "undefined") &&
      type.kind !== name &&
      type.kind !== "unknown" &&
      !splitNullish(type)[name]
    );
  };
  return saved.some(isCheated) || (holdsObjects && cx.compilerOption("strictNullChecks") === false);
}

/** Whether a node is `{} as Registers`, which lacks what its type says until the program fills it. */
function isUnfilledObject(node: t.Node): boolean {
  if (node.type !== "TSAsExpression" && node.type !== "TSTypeAssertion") return false;
  const [value, type] = [bare(node.expression), node.typeAnnotation];
  const name = type.type === "TSTypeReference" ? ((type.typeName as Partial<t.Identifier>).name ?? "") : undefined;
  const isEmpty = value.type === "ObjectExpression" && value.properties.length === 0;
  return isEmpty && name !== undefined && !["const", "Record", "Partial"].includes(name);
}

function originOf({ origin }: FieldUse): Holding["origin"] {
  return origin === "none" || origin === "unknown" ? undefined : origin;
}

/** Whether `Object.create` gives all that a constructor would, but for the values of the fields. */
function hasNoHiddenPart(input: DeriveInput): boolean {
  const { undescribed, described } = ancestryOf(input.base?.type);
  const below = classChain(input.base?.type).slice(0, described ? undescribed.length : undefined);
  return [input, ...below.map(({ declaration }) => declaration)].every(
    ({ builtin, members }) =>
      !builtin &&
      members.every(
        ({ name, node, static: isStatic }) => isStatic || (name[0] !== "#" && node.type !== "ClassAccessorProperty"),
      ),
  );
}
