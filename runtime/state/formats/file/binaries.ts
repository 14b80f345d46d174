// Loads the binaries of a file. A typed array of an older version may have narrower elements, and then gets memory of its own.

import { bytesOf, type Binary } from "../../../values/data.js";
import { viewOver, type Graph, type View } from "../../engine/graph.js";
import { tagOfView } from "../../engine/kinds.js";
import type { Load } from "../../engine/load.js";
import { mismatch } from "../../invalid-error.js";
import type { Budget } from "../../memory/budget.js";
import { placeViews } from "../../memory/place.js";
import { repeatedSize } from "../../memory/runs.js";
import { considerHanded } from "../../owners/handed.js";
import { widthOf } from "../../wire/buffers.js";
import { widenLeaf } from "./compare.js";

export function placeSaved(load: Load, nodes: readonly number[], budget: Budget): void {
  for (const node of nodes) {
    load.lookAt(node);
    fitTypes(load.graph, node, budget, () => load.reader.sourceOf(node));
    considerHanded(load, node);
  }
  placeViews(load, nodes, budget);
}

function fitTypes(graph: Graph, node: number, budget: Budget, source: () => unknown): void {
  const types = graph.typesOf(node);
  for (const { form } of types) {
    if (form.kind !== "binary") continue;
    const { name, memory } = graph.heads[node] as View;
    if (tagOfView(name) !== form.name) {
      const widen = widenLeaf(name, form.name);
      if (!widen || types.length > 1) mismatch(form.name, { constructor: { name } });
      budget.spend((repeatedSize(memory) / widthOf(name)) * widthOf(form.name));
      graph.heads[node] = viewOver(form.name, bytesOf(widen(source() as never) as Binary));
    }
    const length = (graph.heads[node] as View).size / widthOf(form.name);
    if (form.length !== undefined && length !== form.length) mismatch(form.length, length, "length");
  }
}
