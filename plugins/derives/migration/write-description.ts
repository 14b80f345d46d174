import { quote, quoteSpanned, type Context, type DeriveInput, type Tokens } from "../../macro/api.js";
import { classInStatic, blockArray, blockObject, helper, inlineObject, type Entries } from "../code.js";
import { isModule } from "../analysis/class-code.js";
import { migrationState } from "./attributes.js";
import { depthOf } from "./holdings.js";
import { ancestryOf } from "./saved-class.js";
import type { StatePlan } from "./plan.js";
import type { PlannedField } from "./plan-field.js";
import type { GraphPlan } from "./plan-graph.js";
import { allSections, type Section } from "./sections.js";
import { scalarWire } from "./wire-primitives.js";
import type { Shape } from "./wire.js";
import { accessOf, targetOf, variableAccessors, writeCodec } from "./write-codec.js";

/** The expression that makes a class's `VMStateDescription`. */
export function writeDescription(plan: StatePlan, graphSpec: Tokens, input: DeriveInput, cx: Context): Tokens {
  const { main, redeclared, omitted, named, baseArguments, graph } = plan;
  // These depend on values that are read earlier, which straight-line code does not hold.
  const needsSource = allSections(main).some(({ fields }) =>
    fields.some(({ options }) => options.when ?? options.lengthField !== undefined),
  );
  const spec = blockObject(
    {
      ...sectionEntries(main, graph, input, cx),
      omitted: omitted.length > 0 ? quote`[#(${omitted}),*]` : undefined,
      constructible: input.constructible || undefined,
      graph: graphSpec,
      redeclared:
        redeclared.length > 0
          ? quote`${helper(cx, "redeclared")}(${inlineObject(Object.fromEntries(redeclared.map(({ key, wire }) => [key, wire.code])))})`
          : undefined,
      baseArguments: baseArguments.length > 0 ? quote`[#(${baseArguments.map(({ code }) => code)}),*]` : undefined,
    },
    needsSource || isModule(input) ? [] : writeCodec(main.fields, input, cx),
  );

  const types = named.map(({ name, written }) => {
    return quote`const ${name}: ${cx.importType("qderive/generated", "WireType")} = ${helper(cx, "lazy")}(() => ${written.code});`;
  });
  if (isModule(input))
    return quote`${helper(cx, "describeModule")}(${input.ident}, () => {
      #(${types})*
      return ${spec};
    })`;
  const isGeneric = input.generics.names.length > 0 && [spec, ...types].some((code) => code.mentions("typeArgument"));
  if (!isGeneric && types.length === 0) {
    const isPlain = holdsNoFunction(plan);
    return isFlat(main, graph, input)
      ? quote`${helper(cx, "flatStateOf")}(${classInStatic(input)}, ${spec}#(, ${isPlain ? undefined : helper(cx, "functionSupport")})?)`
      : quote`${helper(cx, isPlain ? "plainStateOf" : "stateOf")}(${classInStatic(input)}, ${spec})`;
  }
  return quote`${helper(cx, isGeneric ? "genericStateOf" : "stateOf")}(${classInStatic(input)}, (${isGeneric ? quote`typeArgument` : undefined}) => {
    #(${types})*
    return ${spec};
  })`;
}

function holdsNoFunction({ main, redeclared, baseArguments, graph }: StatePlan): boolean {
  const fields = allSections(main).flatMap((section) => section.fields);
  const wires = [...fields, ...fields.flatMap(({ was }) => was), ...redeclared].flatMap(({ wire }) => wire ?? []);
  const hasCode = graph.open || graph.functions.length > 0 || graph.sites.length > 0;
  return !hasCode && [...wires, ...baseArguments].every(({ shape }) => isOnlyData(shape));
}

/** Whether no value of a shape can hold a function. A plain object can, as it may have more properties than its type. */
function isOnlyData(shape: Shape): boolean {
  if (typeof shape === "string") return shape !== "any" && shape !== "function";
  if ("of" in shape) return isOnlyData(shape.of);
  if (!Array.isArray(shape)) return "state" in shape && (shape.arguments ?? []).every(isOnlyData);
  const [kind, ...parts] = shape as readonly unknown[];
  return kind !== "object" && ((kind === "tuple" || kind === "union" ? parts[0] : parts) as Shape[]).every(isOnlyData);
}

/** Whether a class has only primitives and at most one typed array of its own, in all its versions. */
function isFlat({ fields, subsections, use }: Section, graph: GraphPlan, input: DeriveInput): boolean {
  const objects = fields.filter(({ field }) => depthOf(field.type) > 0);
  const isOwnBuffer = ({ field }: PlannedField): boolean =>
    field.type.kind === "typedArray" &&
    field.readonly &&
    !field.optional &&
    graph.holdings.get(field)?.origin === "made";
  const isAsItIs = ({ field, options: { since, was, when, lengthField, rom } }: PlannedField): boolean =>
    (since ?? was ?? when ?? lengthField ?? rom ?? field.options(migrationState)) === undefined;
  const isAlone = !ancestryOf(input.base?.type).described && subsections.length === 0 && !use?.options.dropped;
  return (
    isAlone &&
    !graph.open &&
    !graph.loose &&
    objects.length <= 1 &&
    objects.every(isOwnBuffer) &&
    fields.every(isAsItIs)
  );
}

function sectionEntries(section: Section, graph: GraphPlan, input: DeriveInput, cx: Context): Entries {
  const { name, version, minimumVersion, needed, fields, subsections, use } = section;
  const dropped = use?.options.dropped?.map(({ options }) =>
    inlineObject({ ...options, type: options.type && scalarWire(options.type, cx).code }),
  );
  return {
    name,
    version,
    minimumVersion,
    needed,
    fields: blockArray(fields.map((field) => fieldEntry(field, fields, graph, input))),
    dropped: dropped && blockArray(dropped),
    subsections:
      subsections.length > 0
        ? blockArray(subsections.map((each) => blockObject(sectionEntries(each, graph, input, cx))))
        : undefined,
  };
}

function fieldEntry(
  planned: PlannedField,
  siblings: readonly PlannedField[],
  graph: GraphPlan,
  input: DeriveInput,
): Tokens {
  const { field, key, wire, options, initial, was } = planned;
  const isPrivate = field.accessibility === "#private";
  const formers = was.map(({ use, wire: old, upgrade }) =>
    inlineObject({ until: use.options.until, name: use.options.name, type: old?.code, upgrade }),
  );
  const entries = {
    name: key,
    wireName: options.name,
    type: wire.code,
    get: isPrivate ? quote`(self) => ${accessOf(planned, input)}` : undefined,
    set: isPrivate ? quote`(self, value) => (${targetOf(planned, input)} = value)` : undefined,
    ...(isModule(input) && variableAccessors(field)),
    since: options.since,
    when: options.when,
    default: initial,
    keep: options.keep,
    optional: field.optional || undefined,
    lengthField:
      options.lengthField &&
      (siblings.find((each) => each.field.name === options.lengthField)?.key ?? options.lengthField),
    unusedBefore: options.unusedBefore,
    unusedAfter: options.unusedAfter,
    was: formers.length > 0 ? quote`[#(${formers}),*]` : undefined,
  };
  const isShort =
    Object.values(entries).filter((value) => value !== undefined).length <= 4 &&
    !isPrivate &&
    !options.when &&
    !options.was;
  const all = { ...entries, ...graph.holdings.get(field) };
  return quoteSpanned(field)`${isShort ? inlineObject(all) : blockObject(all)}`;
}
