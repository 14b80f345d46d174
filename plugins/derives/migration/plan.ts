import type { Context, Definition, DeriveInput } from "../../macro/api.js";
import { vmstate } from "./attributes.js";
import { checkState } from "./check.js";
import { collectFields } from "./collect-fields.js";
import { planField, type PlannedField } from "./plan-field.js";
import { planGraph, type GraphPlan } from "./plan-graph.js";
import { ancestryOf } from "./saved-class.js";
import { readSections, type Section } from "./sections.js";
import { WirePrinter } from "./wire-printer.js";
import { Unsaveable, type Wire } from "./wire.js";

/** How a class is saved. */
export interface StatePlan {
  /** In the order of the source. */
  readonly fields: readonly PlannedField[];
  readonly redeclared: readonly PlannedField[];
  readonly main: Section;
  readonly omitted: readonly string[];
  readonly named: readonly Definition<Wire>[];
  readonly baseArguments: readonly Wire[];
  readonly graph: GraphPlan;
}

/** Reads a class and checks it. */
export function planState(input: DeriveInput, cx: Context): StatePlan {
  const collected = collectFields(input, cx);
  const { saved, omitted } = collected;
  const printer = new WirePrinter(input, cx);
  const last = input.options(vmstate)?.subsections ? undefined : saved.at(-1);
  const fields = saved.flatMap((field) => planField(field, printer, field === last) ?? []);
  const main = readSections(input, fields, cx);
  checkState(input, main, cx);
  const redeclared = collected.redeclared.flatMap((field) => planField(field, printer) ?? []);
  const baseArguments = planBaseArguments(printer);
  return {
    fields,
    redeclared,
    main,
    omitted,
    named: printer.named.all,
    baseArguments,
    graph: planGraph(collected, input, cx),
  };
}

function planBaseArguments(printer: WirePrinter): Wire[] {
  const { base } = printer.input;
  const { described } = ancestryOf(base?.type);
  try {
    return described ? printer.typeArgumentsOf(described) : [];
  } catch (error) {
    if (!(error instanceof Unsaveable)) throw error;
    printer.cx.error(base!.span, `A type argument of the base class cannot be saved: ${error.reason}.`, {
      code: "QD2201",
      help: `${error.remedy ?? "give it a type that can be saved"}.`,
    });
    return [];
  }
}
