import { quote, raw, type Context, type DeriveInput, type Insertion, type Tokens } from "../../macro/api.js";
import { blockArray, blockObject, classInStatic, helper, inlineObject } from "../code.js";
import { isModule } from "../analysis/class-code.js";
import { vmstate } from "./attributes.js";
import { variableAccessors } from "./write-codec.js";
import type { StateField } from "./collect-fields.js";
import { hasConstructor, writeConstruction } from "../constructor.js";
import { SiteWriter } from "./code/write-sites.js";
import type { FunctionField, GraphPlan } from "./plan-graph.js";

/** All that a class gains for save files. */
export interface GraphCode {
  /** The `graph` of its description. */
  readonly spec: Tokens;
  readonly member: Tokens | undefined;
  readonly item: Tokens | undefined;
  readonly insertions: readonly Insertion[];
}

export function writeGraph(plan: GraphPlan, input: DeriveInput, cx: Context): GraphCode {
  const { syntax, sites, notesWiring } = plan;
  const writer = new SiteWriter(sites, syntax, input, cx);
  const lent = plan.parts && hasConstructor(input, cx) ? lentClassOf(plan.parts, input, cx) : undefined;
  const ending = (type: Tokens): Tokens => lent?.note ?? quote`${helper(cx, "wired")}(this, ${type});`;
  const { member, insertions } = writeConstruction(
    { opening: writer.opening, ending: notesWiring ? ending : undefined, field: "#constructed", mayAdd: true },
    input,
    cx,
  );
  // A closure's closing bracket may stand where a statement ends, and comes before what follows that statement.
  return {
    spec: writeGraphSpec(plan, writer, input, lent?.spec),
    member: lent
      ? quote`
      ${member}

      ${lent.member}`
      : member,
    item: writer.item,
    insertions: [...writer.insertions, ...insertions],
  };
}

/** The `graph` of a description. */
export function writeGraphSpec(plan: GraphPlan, writer: SiteWriter, input: DeriveInput, parts?: Tokens): Tokens {
  const { sites, functions, names, named, complete, loose, open, registers } = plan;
  const renamed = input.options(vmstate)?.renamed?.map(({ options }) => inlineObject(options));
  const entries = {
    complete: complete || undefined,
    loose: loose || undefined,
    open: open || undefined,
    registers: registers || undefined,
    parts,
    functions: functions.length > 0 ? blockArray(functions.map((each) => functionEntry(each, input))) : undefined,
    closures: sites.length > 0 ? blockArray(writer.entries()) : undefined,
    names:
      names.length > 0
        ? blockObject(Object.fromEntries(names.map((name) => [name, quote`() => ${raw(name)}`])))
        : undefined,
    named: named.length > 0 ? blockArray(named.map((each) => quote`[#(${each}),*]`)) : undefined,
    renamed: renamed && blockArray(renamed),
  };
  const isShort = functions.length + sites.length + names.length + named.length === 0 && !parts && !renamed;
  return isShort ? inlineObject(entries) : blockObject(entries);
}

/** A class of its own puts the private field on each instance, since one that all shared would be four times as slow. */
function lentClassOf(
  parts: readonly StateField[],
  input: DeriveInput,
  cx: Context,
): Record<"member" | "note" | "spec", Tokens> {
  const name = cx.fresh(`${input.name}Wiring`);
  const values = parts.map(({ field }) => field.access(quote`this`));
  return {
    member: quote`
      /** Remembers what the constructor has made, so that a load can restore it in place. */
      private static readonly ${name} = class extends ${helper(cx, "Lent")} {
        #parts: unknown;
        static note(self: object, parts: unknown): void {
          new this(self).#parts = parts;
        }
        static of(self: object): unknown {
          return #parts in self ? self.#parts : undefined;
        }
      };`,
    note: quote`${input.ident}.${name}.note(this, ${values.length > 1 ? quote`[#(${values}),*]` : values[0]});`,
    spec: inlineObject({
      fields: quote`[#(${parts.map(({ key }) => key)}),*]`,
      of: quote`${classInStatic(input)}.${name}.of`,
    }),
  };
}

function functionEntry({ name, field, origin, nullable }: FunctionField, input: DeriveInput): Tokens {
  const access = field?.field.accessibility === "#private" ? field.field.access(quote`self`) : undefined;
  return inlineObject({
    name,
    get: access && quote`(self) => ${access}`,
    set: access && quote`(self, value) => ((${access} as unknown) = value)`,
    ...(field && isModule(input) && variableAccessors(field.field)),
    origin,
    nullable: nullable || undefined,
  });
}
