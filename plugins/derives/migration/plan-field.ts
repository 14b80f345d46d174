import type { Context, Field, ScalarName, Spanned, Tokens, TypeShape } from "../../macro/api.js";
import { describeType, quote, savedValueOf, splitNullish, withUndefined } from "../../macro/api.js";
import { isAssignedInConstructor, isModule, originsIn } from "../analysis/class-code.js";
import { helper } from "../code.js";
import { migrationState, vmstate, type FormerUse, type StateUse, type WireUse } from "./attributes.js";
import type { StateField } from "./collect-fields.js";
import { planCast, planConversion, staticTypeOf, type Planned } from "./conversions.js";
import { holdsBuffer } from "./holdings.js";
import { checkMedium } from "./owners/media.js";
import { swapsContents } from "./owners/varying.js";
import { initialValueOf } from "./initial-value.js";
import { stateNameOf } from "./saved-class.js";
import type { WirePrinter } from "./wire-printer.js";
import { scalarWire } from "./wire-primitives.js";
import { mayBeNullish } from "./wire-unions.js";
import type { Usage } from "./wire.js";
import { Unsaveable, type Wire } from "./wire.js";

/** What a field was up to some version. */
export interface Former {
  readonly use: FormerUse;
  /** Its type then, where that is not today's. */
  readonly wire: Wire | undefined;
  readonly upgrade: Tokens | undefined;
}

/** A field, and all that is to be written for it. */
export interface PlannedField extends StateField, Planned {
  readonly use: WireUse | undefined;
  readonly options: WireUse["options"];
  /** The function that gives its value where a save does not have it. */
  readonly initial: Tokens | undefined;
  readonly was: readonly Former[];
  /** It is a `readonly` typed array of a fixed length, whose elements straight-line code can reach. */
  readonly elements: (TypeShape & { kind: "typedArray" }) | undefined;
}

/** Plans a field. One that cannot be saved is reported and left out. With `isLast`, nothing follows it in its class's payload. */
export function planField(stateField: StateField, printer: WirePrinter, isLast = false): PlannedField | undefined {
  const { field } = stateField;
  const { cx } = printer;
  const [state] = field.attributes(migrationState);
  const [use] = field.attributes(vmstate);
  const options = use?.options ?? {};
  checkConflicts(state, use, cx);
  if (use) checkMedium(field, state, use, cx);
  try {
    const planned = planType(stateField, state, use, printer, isLast);
    if (!planned) return undefined;
    const isConverted = state?.options.into ?? state?.options.tryInto;
    const { type } = field;
    const isInline =
      type.kind === "typedArray" &&
      field.readonly &&
      field.initializer &&
      !field.optional &&
      !isConverted &&
      !options.rom &&
      !options.lengthField;
    return {
      ...stateField,
      ...planned,
      use,
      options,
      initial: planInitial(field, use, printer),
      was: (options.was ?? []).map((former) => planFormer(field, former, printer)),
      elements: isInline && options.length !== undefined ? type : undefined,
    };
  } catch (error) {
    if (!(error instanceof Unsaveable)) throw error;
    reportUnsaveable(stateField, error, printer);
    return undefined;
  }
}

function reportUnsaveable(
  { field, owner }: StateField,
  { reason, remedy, declaration, mayBeHosts }: Unsaveable,
  { input, cx }: WirePrinter,
): void {
  const isOwn = owner === input;
  const omit = isModule(input)
    ? `${JSON.stringify(field.name)} to \`omit\` in \`moduleState\``
    : isOwn && !field.parameter
      ? "`@migrationState({ omit: true })` here"
      : `\`@migrationState({ omit: [${JSON.stringify(field.name)}] })\` to \`${input.name}\``;
  const [at, related]: [Spanned, Spanned | undefined] = isOwn ? [field, declaration] : [input.base!.span, field];
  cx.error(at, `\`${field.name}\`${isOwn ? "" : `, of \`${owner.name}\`,`} cannot be saved: ${reason}.`, {
    code: "QD2201",
    help:
      [
        remedy && `${remedy}.`,
        mayBeHosts && `${remedy ? "If" : "if"} it is the host's own and holds no state, add ${omit}.`,
      ]
        .filter(Boolean)
        .join(" ") || "give it a type that can be saved.",
    related: related && { at: related, message: "It is declared here." },
  });
}

function checkConflicts(state: StateUse | undefined, use: WireUse | undefined, cx: Context): void {
  const conflict = (one: string, other: string, spans: readonly [Spanned, Spanned]): void =>
    cx.clash(...spans, `\`${one}\` cannot be used with \`${other}\`.`, {
      code: "QD2202",
      help: "keep one of the two.",
    });
  const given = (["clone", "into", "tryInto", "factory"] as const).filter((option) => state?.options[option]);
  // With a conversion, `clone` says that what it gives is copied as plain data.
  if (given[0] === "clone" && given.length > 1 && given[1] !== "factory") given.shift();
  for (const other of given.slice(1)) conflict(given[0]!, other, [state!.spanOf(given[0]!), state!.spanOf(other)]);
  if (use?.options.default && use.options.keep)
    conflict("default", "keep", [use.spanOf("default"), use.spanOf("keep")]);
}

function planType(
  { field, owner }: StateField,
  state: StateUse | undefined,
  use: WireUse | undefined,
  printer: WirePrinter,
  isLast: boolean,
): Planned | undefined {
  const { cx, input } = printer;
  const { clone = false, into, tryInto, factory } = state?.options ?? {};
  const { length, lengthField, list, pointers, rom } = use?.options ?? {};
  const type = withUndefined(typeOf(field, owner, printer), field.optional);
  const mayLack = field.initializer
    ? type.kind !== "unknown" && splitNullish(field.type).undefined
    : !field.parameter && !isAssignedInConstructor(field, owner);
  const isLate = mayLack && !splitNullish(type).undefined;
  const isSwapped = swapsContents(field, owner, cx);
  const usage: Usage = {
    length: lengthField === undefined ? length : quote`length`,
    list: list || undefined,
    pointers: pointers || undefined,
    pinned: field.readonly && !isSwapped,
    isSwapped: isSwapped && holdsBuffer(type),
    rom: rom || undefined,
    replaceable: !field.readonly || isLate,
    factory,
    clone,
    isInferred: !field.annotation,
  };

  printer.usedFactory = false;
  const target = into ?? tryInto;
  const { present } = splitNullish(type);
  const isLink =
    isLast &&
    !state &&
    !use &&
    !isLate &&
    present.kind === "class" &&
    present.declaration === input &&
    input.generics.names.length === 0;
  const planned = target
    ? planConversion(field, type, target, usage, printer, into && state!.spanOf("into"))
    : { wire: (isLink && printer.link(type, usage, stateNameOf(input))) || printer.print(type, usage), saved: type };
  if (!planned) return undefined;
  if (factory && !printer.usedFactory && !clone && !target) {
    cx.error(state!.spanOf("factory"), `\`${field.name}\` holds no instance of a class for \`factory\` to make.`, {
      code: "QD2202",
      help: "remove `factory`.",
    });
  }

  let { wire } = planned;
  // TypeScript lets a field that starts as a member of an enum hold any number, and `this.count++` is how that is used.
  if (
    type.kind === "enum" &&
    !field.annotation &&
    !target &&
    wire.numeric &&
    wire.numeric.name !== "u64" &&
    originsIn(owner, cx).useOf(field).isCounted
  )
    wire = { ...scalarWire(wire.numeric.name as ScalarName, cx), inline: undefined };
  if (use && usage.length !== undefined) {
    if (!checkHasLength(field, planned.saved, use, cx)) return undefined;
    const isPartial = length !== undefined || (field.readonly && type.kind === "typedArray");
    if (lengthField !== undefined)
      wire = {
        code: quote`${helper(cx, "counted")}((length) => ${wire.code}#(, ${isPartial || undefined})?)`,
        shape: wire.shape,
      };
  }
  // A cell that holds `undefined` would be taken for a field that is not assigned.
  if (isLate && !(wire.transparent && mayBeNullish(wire.shape)))
    wire = { code: quote`${helper(cx, "lateAssigned")}(${wire.code})`, shape: ["union", ["undefined", wire.shape]] };
  return { wire, saved: planned.saved };
}

/** A field with no annotation and no initializer has the type of what its constructor assigns, where that is plain to see. */
function typeOf(field: Field, owner: StateField["owner"], { input, cx }: WirePrinter): TypeShape {
  const declared = field.storedType ?? field.type;
  if (field.annotation ?? field.initializer ?? (field.parameter || owner !== input || isModule(input))) return declared;
  const origins = originsIn(owner, cx);
  const { assigned, isReassigned } = origins.useOf(field);
  if (!assigned || isReassigned) return declared;
  const { syntax } = origins;
  const local = syntax.localOf(assigned);
  const parameter =
    local?.isParameter && local.writes.length === 0
      ? owner.parameters?.find(({ name }) => name === local.id.name)
      : undefined;
  if (parameter) return withUndefined(parameter.type, local!.id.optional === true);
  // The class's scope does not have the constructor's variables.
  const named = assigned.type === "NewExpression" ? [assigned.callee] : syntax.within(assigned);
  const type = named.some((node) => syntax.localOf(node))
    ? declared
    : cx.typeOf(assigned as NonNullable<Field["initializer"]>);
  return type.kind === "null" || type.kind === "undefined" ? declared : type;
}

function checkHasLength(field: Field, type: TypeShape, use: WireUse, cx: Context): boolean {
  const { length = 0, lengthField } = use.options;
  const option = lengthField === undefined ? "length" : "lengthField";
  const inner = (type.kind === "class" && option === "length" && savedValueOf(type)?.type) || type;
  const { kind } = option === "length" ? splitNullish(inner).present : inner;
  if (kind !== "array" && kind !== "typedArray" && (kind !== "buffer" || lengthField !== undefined)) {
    cx.error(
      use.spanOf(option),
      `\`${option}\` needs an array or a typed array, and \`${field.name}\` is a \`${describeType(type)}\`.`,
      {
        code: "QD2207",
        help: `remove \`${option}\`.`,
      },
    );
    return false;
  }
  if (length >= 0 && length < 2 ** 32) return true;
  cx.error(use.spanOf("length"), `${length} is not a length.`, {
    code: "QD2207",
    help: "give one from 0 to 2^32 - 1.",
  });
  return false;
}

function planInitial(field: Field, use: WireUse | undefined, printer: WirePrinter): Tokens | undefined {
  if (!use) return undefined;
  const { cx } = printer;
  const { since, subsection, when, keep, default: given } = use.options;
  const cause =
    since !== undefined && since > 1 ? "since" : subsection !== undefined ? "subsection" : when ? "when" : undefined;
  if (!cause && since === undefined && (keep ?? given)) {
    cx.error(
      use.spanOf(keep ? "keep" : "default"),
      `Every save has \`${field.name}\`, so this option would never be used.`,
      {
        code: "QD2202",
        help: "it goes with `since`, `subsection` or `when`.",
      },
    );
  }
  if (given) return quote`${given} #(satisfies () => ${staticTypeOf(field, printer)})?`;
  if (keep) return undefined;
  const value = initialValueOf(field, cx);
  if (value) return (cause ?? since) === undefined ? undefined : quote`() => ${value}`;
  if (!cause) return undefined;
  cx.error(use.spanOf(cause), `A save may lack \`${field.name}\`, and its initial value is not a constant.`, {
    code: "QD2208",
    help: "give it a constant initializer, make it optional, add `default: () => …`, or add `keep: true` to keep the live value.",
  });
  return undefined;
}

function planFormer(field: Field, use: FormerUse, printer: WirePrinter): Former {
  const { cx } = printer;
  const { type: scalar, upgrade } = use.options;
  const current = withUndefined(field.type, field.optional);
  const { length } = field.options(vmstate) ?? {};
  if (!upgrade) return { use, wire: scalar && planCast(current, scalar, { length }, printer).wire, upgrade: undefined };

  const signature = cx.typeOf(upgrade);
  const annotated = signature.kind === "function" ? signature.parameters[0] : undefined;
  const old: TypeShape = scalar ? { kind: "scalar", name: scalar } : (annotated ?? current);
  const noState = "`upgrade` has to take plain data, not an instance of a class";
  const isSized = old.kind === "array" || old.kind === "typedArray";
  const wire = scalar ? scalarWire(scalar, cx) : printer.print(old, { noState, length: isSized ? length : undefined });
  const result = staticTypeOf(field, printer) ?? quote`unknown`;
  return { use, wire, upgrade: quote`${upgrade} satisfies (old: ${cx.nameType(old)}) => ${result}` };
}
