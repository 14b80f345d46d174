// Nodes as the plain data that a snapshot would hold: for hooks, conversions and upgrades, which were written for that.

import { TYPE_KEY } from "../description.js";
import { put, type Data } from "../../values/data.js";
import { binaryOver } from "../wire/buffers.js";
import type { Budget } from "./budget.js";
import { viewWidth } from "../formats/file/decode.js";
import { ABSENT, HOST, Node, type Memory } from "./graph.js";
import { copyOut, repeatedSize } from "./runs.js";

export class Sources {
  readonly #sources = new Map<Node, unknown>();
  readonly #memories = new Map<Memory, Uint8Array>();
  readonly #budget: Budget;
  readonly #waiting: Node[] = [];

  constructor(budget: Budget) {
    this.#budget = budget;
  }

  of(value: unknown): unknown {
    const source = this.#start(value);
    for (let node; (node = this.#waiting.pop());) this.#fill(node);
    return source;
  }

  #start(given: unknown): unknown {
    let value = given;
    for (let depth = 0; value instanceof Node && value.kind === "holder"; depth++)
      value = depth < 64 ? value.values[0] : undefined;
    if (!(value instanceof Node)) return value === HOST || value === ABSENT ? undefined : value;
    if (!this.#sources.has(value)) {
      this.#sources.set(value, this.#empty(value));
      this.#waiting.push(value);
    }
    return this.#sources.get(value);
  }

  #empty(node: Node): unknown {
    switch (node.kind) {
      case "instance":
        // A union tells its member by this key, and a hook is not to see it.
        return Object.defineProperty({}, TYPE_KEY, { value: node.type!.map(({ name }) => name) });
      case "object":
        return {};
      case "array":
        if (node.binding?.how !== "reused") this.#budget.spendOnHoles(node);
        return Object.assign([], node.keys && { length: node.length });
      case "map":
        return new Map();
      case "set":
        return new Set();
      case "date":
        return new Date(node.values[0] as number);
      case "binary":
        return this.#binary(node);
      default:
        return undefined;
    }
  }

  #binary({ view, binding }: Node): unknown {
    const { name, memory, at, size } = view!;
    if (!this.#memories.has(memory)) {
      const isInPlace = (binding?.offer.live as Partial<Uint8Array> | undefined)?.byteLength === memory.size;
      if (!isInPlace) this.#budget.spend(repeatedSize(memory));
      this.#memories.set(memory, copyOut(memory, 0, new Uint8Array(memory.size), true));
    }
    const bytes = this.#memories.get(memory)!.subarray(at, at + size);
    const isAligned = at % viewWidth(name) === 0;
    if (!isAligned) this.#budget.spend(size);
    return binaryOver(name === "Buffer" ? "Uint8Array" : name, isAligned ? bytes : bytes.slice());
  }

  #fill(node: Node): void {
    const { kind, values, keys, binding } = node;
    const source = this.#sources.get(node);
    if (kind === "instance") {
      for (const { field, index } of binding?.plan?.steps ?? []) {
        const value =
          binding!.sources && Object.hasOwn(binding!.sources, field.name)
            ? binding!.sources[field.name]
            : this.#start(values[index]);
        if (field.type && (value !== undefined || !field.optional)) put(source as Data, field.name, value);
      }
    } else if (kind === "object" || kind === "array") {
      values.forEach((value, index) => put(source as Data, (keys?.[index] ?? index) as string, this.#start(value)));
    } else if (kind === "set") {
      for (const value of values) (source as Set<unknown>).add(this.#start(value));
    } else if (kind === "map") {
      for (let index = 0; index < values.length; index += 2)
        (source as Map<unknown, unknown>).set(this.#start(values[index]), this.#start(values[index + 1]));
    }
  }
}
