import { quote, raw, type Context, type DeriveInput, type Insertion, type Tokens } from "../../macro/api.js";
import { blockArray, blockObject, helper, inlineObject } from "../code.js";
import { writeConstruction } from "./code/constructor.js";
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
  const { syntax, sites, functions, names, complete, loose, notesWiring } = plan;
  const writer = new SiteWriter(sites, syntax, input, cx);
  const ending = notesWiring ? (type: Tokens): Tokens => quote`${helper(cx, "wired")}(this, ${type});` : undefined;
  const { member, insertions } = writeConstruction(writer.opening, ending, syntax, input, cx);
  const entries = {
    complete: complete || undefined,
    loose: loose || undefined,
    functions: functions.length > 0 ? blockArray(functions.map(functionEntry)) : undefined,
    closures: sites.length > 0 ? blockArray(writer.entries()) : undefined,
    names:
      names.length > 0
        ? blockObject(Object.fromEntries(names.map((name) => [name, quote`() => ${raw(name)}`])))
        : undefined,
  };
  const isShort = functions.length + sites.length + names.length === 0;
  // A closure's closing bracket may stand where a statement ends, and comes before what follows that statement.
  return {
    spec: isShort ? inlineObject(entries) : blockObject(entries),
    member,
    item: writer.item,
    insertions: [...writer.insertions, ...insertions],
  };
}

function functionEntry({ name, field, origin, nullable }: FunctionField): Tokens {
  const access = field?.field.accessibility === "#private" ? field.field.access(quote`self`) : undefined;
  return inlineObject({
    name,
    get: access && quote`(self) => ${access}`,
    set: access && quote`(self, value) => ((${access} as unknown) = value)`,
    origin,
    nullable: nullable || undefined,
  });
}
