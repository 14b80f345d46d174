import type { GraphTable } from "../../../runtime/state/formats/file/table.js";
import { Budget } from "../../../runtime/state/engine/budget.js";
import { Decoder, viewWidth } from "../../../runtime/state/formats/file/decode.js";
import { ABSENT, HOST, Node, savedSlotsOf } from "../../../runtime/state/engine/graph.js";
import { copyOut, repeatedSize } from "../../../runtime/state/engine/runs.js";
import { DEFAULT_MAX_BYTES } from "../../../runtime/state/formats/file/load.js";
import type { Input } from "../../../runtime/state/formats/payload/input.js";
import { binaryOver } from "../../../runtime/state/wire/buffers.js";
import { jsonNumber, summarize } from "./json-values.js";

/** How deep the JSON nests. What is deeper continues under `more`, so that a long list needs no long stack. */
const MAX_DEPTH = 100;
/** More elements than a summary ever shows. */
const SAMPLE = 128;

/** A file of format 2 as JSON. Each object is shown at the end of the shortest way to it, and referred to everywhere else. */
export function inspectGraph(input: Input, table: GraphTable, full: boolean): { state: unknown; more?: unknown[] } {
  const { nodes } = new Decoder(input, table);
  const budget = new Budget(DEFAULT_MAX_BYTES);
  const owners = new Map<Node, readonly [owner: Node, index: number]>();
  for (const node of nodes) {
    for (const [index, value] of node.values.entries())
      if (value instanceof Node && value !== nodes[0] && !owners.has(value)) owners.set(value, [node, index]);
  }
  const deep: Node[] = [];
  const starts = new Map([[nodes[0]!, ""]]);
  const depths = new Map([[nodes[0]!, 0]]);
  for (const [node, [owner]] of owners) {
    const depth = depths.get(owner)! + 1;
    depths.set(node, depth % MAX_DEPTH);
    if (depth === MAX_DEPTH) starts.set(node, `more[${deep.push(node) - 1}]`);
  }

  function pathOf(node: Node): string {
    if (starts.has(node)) return starts.get(node)!;
    const [owner, index] = owners.get(node)!;
    const key = owner.type ? savedSlotsOf(owner.type)[index]!.name : owner.keys?.[index];
    const step =
      owner.kind === "map"
        ? `[${index >> 1}][${index & 1}]`
        : typeof key === "string"
          ? `.${key}`
          : `[${key ?? index}]`;
    return (pathOf(owner) + (owner.kind === "holder" ? "" : step)).replace(/^\./, "");
  }

  function valueAt(owner: Node, index: number): unknown {
    const value = owner.values[index];
    if (value instanceof Node) {
      const [first, at] = owners.get(value) ?? [];
      return first === owner && at === index && !starts.has(value) ? show(value) : { $same: pathOf(value) };
    }
    if (value === HOST) return { $host: true };
    if (value === undefined) return { $undefined: true };
    return typeof value === "number" || typeof value === "bigint" ? jsonNumber(value) : value;
  }

  function named(node: Node, keys: readonly (string | number | undefined)[]): Record<string, unknown> {
    const isShown = (index: number): boolean =>
      node.values[index] !== ABSENT && (node.values[index] !== undefined || node.kind === "array");
    return Object.fromEntries(
      keys.flatMap((key, index) => (key !== undefined && isShown(index) ? [[key, valueAt(node, index)]] : [])),
    );
  }

  function show(node: Node): unknown {
    const listed = (): unknown[] => node.values.map((_, index) => valueAt(node, index));
    switch (node.kind) {
      case "instance": {
        const slots = savedSlotsOf(node.type!);
        const own = node.type!.at(-1)!;
        const subsections = slots.filter(({ name }, index) => name === undefined && node.values[index] === true);
        const others = [...node.type!.slice(0, -1), ...subsections.map(({ section }) => section)];
        return {
          $type: own.name,
          $version: own.version,
          ...(others.length > 0 && {
            $versions: Object.fromEntries(others.map(({ name, version }) => [name, version])),
          }),
          ...named(
            node,
            slots.map(({ name }) => name),
          ),
        };
      }
      case "object":
        return named(node, node.keys!);
      case "array":
        return node.keys ? { $length: node.length, ...named(node, node.keys) } : listed();
      case "set":
        return { $set: listed() };
      case "map":
        return { $map: listed().flatMap((key, index, all) => (index % 2 ? [] : [[key, all[index + 1]]])) };
      case "date":
        return { $date: new Date(node.values[0] as number).toJSON() };
      case "holder":
        return valueAt(node, 0);
      case "closure": {
        const {
          of: [className, sites],
          index,
        } = node.site!;
        return { $closure: `${className}: ${sites[index]!.place}`, ...named(node, node.keys!) };
      }
      case "named":
        return node.constant
          ? { $named: `${node.constant[0]!}: ${node.constant.slice(1).join(".")}` }
          : { $wiring: true };
      case "binary": {
        const { name, memory, at, size } = node.view!;
        const width = viewWidth(name);
        if (full) budget.spend(Math.min(size, repeatedSize(memory)));
        const bytes = copyOut(memory, at, new Uint8Array(full ? size : Math.min(size, SAMPLE * width)), true);
        const summary = summarize(name, name.endsWith("Array") ? (binaryOver(name, bytes) as Uint8Array) : bytes, full);
        return "length" in summary ? { ...summary, length: size / width } : summary;
      }
    }
  }
  return { state: show(nodes[0]!), ...(deep.length > 0 && { more: deep.map(show) }) };
}
