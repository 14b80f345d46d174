import { defineDerive, isIdentifier, quote } from "../../macro/api.js";
import type { Context, Derive, DeriveInput, Expansion, Tokens } from "../../macro/api.js";
import { helper } from "../code.js";
import { recordName } from "../recorded-name.js";
import { migrationState, vmstate } from "./attributes.js";
import { planState } from "./plan.js";
import { writeDescription } from "./write-description.js";
import { writeGraph } from "./write-graph.js";
import { writeType } from "./write-type.js";

export const ToMigrationState: Derive = defineDerive({
  name: "ToMigrationState",
  provides: ["ToMigrationState"],
  on: ["class"],
  attributes: [migrationState, vmstate],
  expand,
});

function expand(input: DeriveInput, cx: Context): Expansion {
  const plan = planState(input, cx);
  const { declaration, reference } = writeType(typeNameOf(input, cx), [...plan.redeclared, ...plan.fields], input, cx);
  const graph = writeGraph(plan.graph, input, cx);
  return {
    insertions: graph.insertions,
    members: quote`
      ${graph.member}

      ${recordName("stateName", plan.main.name)}
      static readonly vmstate: ${cx.importType("qderive", "VMStateDescription")} = ${writeDescription(plan, graph.spec, input, cx)};

      /** A copy of the state that shares no memory with this object. */
      toMigrationState(): ${reference} {
        return ${helper(cx, "takeSnapshot")}(this);
      }

      /** Copies the state into \`target\`, whose buffers are reused where they fit. */
      snapshotMigrationState(target: ${reference}): void {
        ${helper(cx, "takeSnapshot")}(this, target);
      }

      /** Restores the state in place, wholly or not at all. */
      restoreMigratedState(source: ${reference}, versionId?: number): void {
        ${helper(cx, "restoreSnapshot")}(this, source, versionId);
      }`,
    items: graph.item
      ? quote`${declaration}

${graph.item}`
      : declaration,
  };
}

const BUILT_IN_TYPES = /^(?:any|unknown|never|number|bigint|boolean|string|symbol|object|undefined)$/;

function typeNameOf(input: DeriveInput, cx: Context): Tokens {
  const [use] = input.attributes(migrationState);
  const rename = use?.options.rename;
  const isValid = rename !== undefined && isIdentifier(rename) && !BUILT_IN_TYPES.test(rename) && rename !== input.name;
  if (rename !== undefined && !isValid) {
    cx.error(use!.spanOf("rename"), `${JSON.stringify(rename)} cannot be the name of the generated type.`, {
      code: "QD2212",
      help: `give an identifier of its own, such as \`${input.name}State\`.`,
    });
  }
  const help = `rename the other one, or give the generated type another name: \`@migrationState({ rename: "${input.name}State" })\`.`;
  return cx.declare(isValid ? rename : `${input.name}Migration`, help);
}
