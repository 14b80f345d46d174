// `moduleState`: the variables of a file are planned and written as the fields of a class are.

import { defineAttribute, quote } from "../../../macro/api.js";
import type { Context, DeriveInput, ModuleExpansion, ModuleInput, ModuleMacro } from "../../../macro/api.js";
import { helper, titleOf } from "../../code.js";
import { migrationState, vmstate, WHOLE } from "../attributes.js";
import { SiteWriter } from "../code/write-sites.js";
import { planState } from "../plan.js";
import { writeDescription } from "../write-description.js";
import { writeGraphSpec } from "../write-graph.js";
import { stateAmong } from "./variables.js";

const OPTIONS = { ...WHOLE, omit: "strings" } as const;

export const moduleState: ModuleMacro<typeof OPTIONS> = Object.assign(
  defineAttribute("moduleState", { on: "type", options: OPTIONS }),
  { attributes: [migrationState, vmstate], expandModule },
);

function expandModule(module: ModuleInput<typeof OPTIONS>, cx: Context): ModuleExpansion {
  const input = asClass(module, cx);
  const plan = planState(input, cx);
  const writer = new SiteWriter(plan.graph.sites, plan.graph.syntax, input, cx);
  const description = writeDescription(plan, writeGraphSpec(plan.graph, writer, input), input, cx);
  return {
    value: quote`${helper(cx, "moduleOf")}(${input.ident})`,
    insertions: writer.insertions,
    items: quote`
      /** The class of this file's state. A call describes it. */
      function ${input.ident}(): void {
        ${description};
      }

      ${input.ident}();`,
  };
}

/** A file as a class that has its state as fields, and the options of the call as its attributes. */
export function asClass({ node, span, use, variables }: ModuleInput<typeof OPTIONS>, cx: Context): DeriveInput {
  if (use.options.name === undefined)
    cx.error(span, "`moduleState` needs a `name`, under which a save has these variables.", {
      code: "QD2210",
      help: 'write `moduleState({ name: "…" })`.',
    });
  const ident = cx.fresh(`module${titleOf(use.options.name ?? "")}`);
  const attributes = (attribute: unknown): never[] =>
    attribute === vmstate || attribute === migrationState ? [use as never] : [];
  const input: DeriveInput = {
    kind: "class",
    name: String(ident),
    ident,
    node,
    span,
    doc: undefined,
    visibility: quote``,
    generics: { names: [], declarations: [], parameters: quote``, arguments: quote`` },
    get type() {
      return {
        kind: "class",
        declaration: input,
        typeArguments: [],
        fields,
        base: undefined,
        memberType: () => undefined,
      } as const;
    },
    get fields() {
      return fields;
    },
    methods: [],
    variants: [],
    members: [],
    base: undefined,
    parameters: undefined,
    abstract: false,
    constructible: false,
    const: false,
    ambient: false,
    merged: false,
    builtin: false,
    attributes,
    options: (attribute) => (attributes(attribute).length > 0 ? (use.options as never) : undefined),
    derives: () => false,
    provides: (name) => name === "ToMigrationState",
  };
  const fields = stateAmong(variables, use.options.omit ?? [], input, cx);
  return input;
}
