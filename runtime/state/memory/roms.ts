// Bytes that never change. A load finds them, and writes none.

import type { Binary } from "../../values/data.js";
import { readField, subjectOf } from "../description.js";
import { refuse } from "../invalid-error.js";
import { binaryOver } from "../wire/buffers.js";
import type { Graph, Memory, View } from "../engine/graph.js";
import { classDescription, isData, kindOf } from "../engine/kinds.js";
import { layoutOf } from "../engine/layout.js";
import type { Load } from "../engine/load.js";
import { reachableFrom } from "../owners/reach.js";
import { bytesAt } from "./choose.js";
import { copyOut, holdsBytes } from "./runs.js";

/** Whether some field that has a binary is marked `rom`. */
export function isRom(graph: Graph, node: number): boolean {
  return graph.typesOf(node).some(({ form }) => form.kind === "binary" && form.rom);
}

/** The binaries in those fields of an instance that are marked `rom`. */
export function romsIn(instance: object): Binary[] {
  const { fields } = layoutOf(classDescription(instance)!);
  const values = fields.flatMap((step) => (step.field.rom ? [readField(subjectOf(instance), step)] : []));
  const isBinary = (value: object): value is Binary => kindOf(value) === "binary";
  return [...reachableFrom(values, (value) => !isBinary(value) && !isData(kindOf(value)))].filter(isBinary);
}

/** Gives each view of a ROM its object: over the live bytes where those are the saved ones, and else over those that were found. */
export function placeRom(load: Load, memory: Memory, nodes: readonly number[]): void {
  const { graph, owners } = load;
  const marked = nodes.filter((node) => isRom(graph, node));
  const bytes = marked.map((node) => liveRom(graph, node, memory)).find(Boolean) ?? memory.rom?.found;
  const other = marked.find((node) => bytesAt(graph, node)?.length);
  if (!bytes && other !== undefined) {
    load.lookAt(other);
    refuse("the save has other bytes than this ROM, and a load does not write one");
  }
  const { buffer, byteOffset } = bytes ?? copyOut(memory, 0, new Uint8Array(memory.size), true);
  for (const node of nodes) {
    const { name, at, size } = graph.heads[node] as View;
    const old = bytesAt(graph, node);
    const isThere = old?.buffer === buffer && old.byteOffset === byteOffset + at && old.length === size;
    load.lookAt(node);
    const view =
      isThere && !owners.isTakenByOther(graph.olds[node] as object, node)
        ? (graph.olds[node] as object)
        : binaryOver(name, new Uint8Array(buffer, byteOffset + at, size));
    owners.take((graph.lives[node] = view), node);
  }
}

/** The live bytes around a node's own, if they are all of the saved ROM. */
function liveRom(graph: Graph, node: number, memory: Memory): Uint8Array | undefined {
  const { at, size } = graph.heads[node] as View;
  const old = bytesAt(graph, node);
  const start = old ? old.byteOffset - at : -1;
  if (old?.length !== size || start < 0 || start + memory.size > old.buffer.byteLength) return undefined;
  const [bytes, found] = [new Uint8Array(old.buffer, start, memory.size), memory.rom?.found];
  return (found?.buffer === old.buffer && found.byteOffset === start) || holdsBytes(memory, 0, bytes)
    ? bytes
    : undefined;
}
