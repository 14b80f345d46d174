import { refuse } from "../invalid-error.js";
import type { Graph } from "../engine/graph.js";

/** The memory that a load may allocate for what its file does not spell out. */
export class Budget {
  #used = 0;

  constructor(readonly maxBytes: number) {}

  /** Call it before the memory is allocated. */
  spend(bytes: number): void {
    if ((this.#used += bytes) <= this.maxBytes) return;
    refuse(
      `the file asks for more than ${this.maxBytes} bytes of new memory: if that is right, give loadState a larger \`maxBytes\``,
    );
  }

  /** For an array's holes, beyond the `room` that the live one has. */
  spendOnHoles(graph: Graph, array: number, room = 0): void {
    this.spend(8 * Math.max(0, graph.lengthOf(array) - Math.max(graph.sizes[array]!, room)));
  }
}
