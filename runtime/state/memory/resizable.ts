// A resizable buffer is loaded in place, at the size that it had when it was saved.

import { bufferOf, bytesOf, isObject, tagOf, type Binary } from "../../values/data.js";
import { FOREIGN, type Graph, type Memory, type View } from "../engine/graph.js";
import { tagOfView } from "../engine/kinds.js";
import type { Load } from "../engine/load.js";
import { copyOut } from "./runs.js";

type Resizable = ArrayBuffer & {
  readonly resizable?: boolean;
  readonly maxByteLength: number;
  resize(size: number): void;
};

/** The buffer of the live binary in a node's place, if that can be resized. */
export function resizableAt({ olds }: Graph, node: number): Resizable | undefined {
  const buffer = isObject(olds[node]) ? (bufferOf(olds[node] as unknown as Binary) as Resizable) : undefined;
  return buffer?.resizable ? buffer : undefined;
}

/** Whether a memory goes into a live buffer that has another size now. Its views have to come out as they were saved. */
export function resizeFor(load: Load, buffer: Resizable, memory: Memory, nodes: readonly number[]): boolean {
  const { graph, owners } = load;
  if (memory.bufferSize || buffer.byteLength === memory.size || buffer.maxByteLength < memory.size) return false;
  const views = nodes.map((node) => graph.heads[node] as View);
  const olds = nodes.map((node) => graph.olds[node] as Binary);
  if (olds.some((old, at) => tagOf(old) !== tagOfView(views[at]!.name))) return false;
  if (
    nodes.some(
      (node, at) => graph.has(node, FOREIGN) || owners.names.has(olds[at]!) || owners.isTakenByOther(olds[at]!, node),
    )
  )
    return false;

  // Only a trial tells whether a view follows its buffer's length.
  const [size, tail] = [buffer.byteLength, new Uint8Array(buffer).slice(memory.size)];
  let fits: boolean;
  try {
    buffer.resize(memory.size);
    fits = olds
      .map(bytesOf)
      .every(
        (bytes, at) =>
          bytes.buffer === buffer && bytes.byteOffset === views[at]!.at && bytes.length === views[at]!.size,
      );
  } catch {
    // A `DataView` that is out of bounds throws.
    fits = false;
  }
  buffer.resize(size);
  if (tail.length > 0) new Uint8Array(buffer).set(tail, memory.size);
  if (!fits) return false;
  for (const [at, node] of nodes.entries()) owners.take((graph.lives[node] = olds[at]!), node);
  load.writes.push(() => {
    buffer.resize(memory.size);
    copyOut(memory, 0, new Uint8Array(buffer));
  });
  return true;
}
