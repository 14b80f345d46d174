import type { SavedSite } from "../../../runtime/state/machine/sites.js";
import type { GraphTable, SavedClass } from "../../../runtime/state/formats/file/table.js";
import { Budget } from "../../../runtime/state/memory/budget.js";
import { Decoder } from "../../../runtime/state/formats/file/decode.js";
import { ABSENT, Graph, HOST, type View } from "../../../runtime/state/engine/graph.js";
import { copyOut, repeatedSize } from "../../../runtime/state/memory/runs.js";
import { DEFAULT_MAX_BYTES } from "../../../runtime/state/formats/file/load.js";
import type { Input } from "../../../runtime/state/formats/payload/input.js";
import { binaryOver, widthOf } from "../../../runtime/state/wire/buffers.js";
import { jsonNumber, summarize } from "./json-values.js";

/** How deep the JSON nests. What is deeper continues under `more`, so that a long list needs no long stack. */
const MAX_DEPTH = 100;
/** More elements than a summary ever shows. */
const SAMPLE = 128;

/** A file of format 2 or 3 as JSON. Each object is shown at the end of the shortest way to it, and referred to everywhere else. */
export function inspectGraph(input: Input, table: GraphTable, full: boolean): { state: unknown; more?: unknown[] } {
  const graph = new Graph();
  const { constants } = new Decoder(input, table, graph);
  const { kinds, heads, holders, vias, refs, values } = graph;
  const budget = new Budget(DEFAULT_MAX_BYTES);
  const deep: number[] = [];
  const starts = new Map([[0, ""]]);
  const depths = [0];
  for (let node = 1; node < graph.count; node++) {
    const depth = depths[holders[node]!]! + 1;
    depths.push(depth % MAX_DEPTH);
    if (depth === MAX_DEPTH) starts.set(node, `more[${deep.push(node) - 1}]`);
  }
  const keysOf = (node: number): readonly (string | number | undefined)[] | undefined =>
    kinds[node] === "instance" ? (heads[node] as SavedClass).slots.map(({ name }) => name) : graph.keys[node];

  function pathOf(node: number): string {
    if (starts.has(node)) return starts.get(node)!;
    const owner = holders[node]!;
    const index = vias[node]! - graph.starts[owner]!;
    const key = keysOf(owner)?.[index];
    const step =
      kinds[owner] === "map"
        ? `[${index >> 1}][${index & 1}]`
        : typeof key === "string"
          ? `.${key}`
          : `[${key ?? index}]`;
    return (pathOf(owner) + (kinds[owner] === "holder" ? "" : step)).replace(/^\./, "");
  }

  function valueAt(owner: number, index: number): unknown {
    const slot = graph.starts[owner]! + index;
    const [node, value] = [refs[slot]!, values[slot]];
    if (node >= 0) return vias[node] === slot && !starts.has(node) ? show(node) : { $same: pathOf(node) };
    if (value === HOST) return { $host: true };
    if (value === undefined) return { $undefined: true };
    return typeof value === "number" || typeof value === "bigint" ? jsonNumber(value) : value;
  }

  function named(node: number): Record<string, unknown> {
    const entries = graph.entriesOf(node);
    const isShown = ([value, ref]: [unknown, number]): boolean =>
      ref >= 0 || (value !== ABSENT && (value !== undefined || kinds[node] === "array"));
    return Object.fromEntries(
      keysOf(node)!.flatMap((key, index) =>
        key !== undefined && isShown(entries[index]!) ? [[key, valueAt(node, index)]] : [],
      ),
    );
  }

  function show(node: number): unknown {
    const held = graph.valuesOf(node);
    const listed = (): unknown[] => held.map((_, index) => valueAt(node, index));
    switch (kinds[node]!) {
      case "instance": {
        const { type, slots } = heads[node] as SavedClass;
        const own = type.at(-1)!;
        const subsections = slots.filter(({ name }, index) => name === undefined && held[index] === true);
        const others = [...type.slice(0, -1), ...subsections.map(({ section }) => section)];
        return {
          $type: own.name,
          $version: own.version,
          ...(others.length > 0 && {
            $versions: Object.fromEntries(others.map(({ name, version }) => [name, version])),
          }),
          ...named(node),
        };
      }
      case "object":
        return named(node);
      case "array":
        return graph.keys[node] ? { $length: graph.lengthOf(node), ...named(node) } : listed();
      case "set":
        return { $set: listed() };
      case "map":
        return { $map: listed().flatMap((key, index, all) => (index % 2 ? [] : [[key, all[index + 1]]])) };
      case "date":
        return { $date: new Date(held[0] as number).toJSON() };
      case "value":
        return { $value: held.join(" ") };
      case "holder":
        return valueAt(node, 0);
      case "closure": {
        const { of, index } = heads[node] as SavedSite;
        return { $closure: `${of[0]}: ${of[1][index]!.place}`, ...named(node) };
      }
      case "named": {
        const path = constants.get(node);
        return path ? { $named: `${path[0]!}: ${path.slice(1).join(".")}` } : { $wiring: true };
      }
      case "binary": {
        const { name, memory, at, size } = heads[node] as View;
        const width = widthOf(name);
        if (memory.rom)
          return { $rom: memory.rom.hash.toString(16).padStart(8, "0"), type: name, offset: at, length: size / width };
        if (full) budget.spend(Math.min(size, repeatedSize(memory)));
        const bytes = copyOut(memory, at, new Uint8Array(full ? size : Math.min(size, SAMPLE * width)), true);
        const summary = summarize(name, name.endsWith("Array") ? (binaryOver(name, bytes) as Uint8Array) : bytes, full);
        return "length" in summary ? { ...summary, length: size / width } : summary;
      }
    }
  }
  return { state: show(0), ...(deep.length > 0 && { more: deep.map(show) }) };
}
