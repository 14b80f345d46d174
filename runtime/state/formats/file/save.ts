import { isSameList, type Binary } from "../../../values/data.js";
import { descriptionOf } from "../../description.js";
import { withGraph, type Graph } from "../../engine/graph.js";
import { buffersUnder, heldIn, listOfIds, rememberSave } from "../../owners/saves.js";
import type { Code } from "../../machine/code/index.js";
import { marksOf } from "../../machine/constants.js";
import { MachineGatherer } from "../../machine/gather.js";
import { movedWiring } from "../../machine/moved.js";
import { Survey } from "../../machine/survey.js";
import { Wiring } from "../../machine/wiring.js";
import { ANY_STATE } from "../snapshot/read.js";
import { ClassTable } from "./classes.js";
import { Encoder } from "./encode.js";
import { checkByteOrder, HEADER_SIZE, seal } from "./envelope.js";
import { FileOutput } from "./output.js";
import type { GraphTable } from "./table.js";
import { findViews } from "./memories.js";

/** The table of each class's last file, and all that it was made from. The next is most often alike. */
const lastTables = /* @__PURE__ */ new WeakMap<object, { parts: readonly unknown[]; table: Uint8Array }>();

/** A save file: the state of an object and of all that it reaches, with the version and the layout of every type, and a checksum. */
export function saveState(object: object): Uint8Array<ArrayBuffer> {
  const output = new FileOutput(object);
  const wiring = output.run(() => {
    checkByteOrder();
    descriptionOf(object);
    return new Wiring(object);
  });
  return withGraph((graph) => {
    const gatherer = new MachineGatherer(graph, wiring);
    return gatherer.run(() => write(graph, gatherer, output));
  });
}

function write(graph: Graph, gatherer: MachineGatherer, output: FileOutput): Uint8Array<ArrayBuffer> {
  const { root, wiring } = gatherer;
  gatherer.gather(-1, 0, ANY_STATE, root);
  const survey = new ((gatherer.names.code as Code | undefined)?.HostRemover ?? Survey)(gatherer);
  const count = survey.run();
  const { constants } = survey;
  const { numbers } = graph;
  const binaries = gatherer.binaries.filter((node) => numbers[node]! > 0).sort((a, b) => numbers[a]! - numbers[b]!);
  if (binaries.length > 0) findViews(gatherer, binaries, (each) => !wiring.homeOf(each));
  const encoder = new Encoder(output, graph);
  output.reserve(HEADER_SIZE);
  encoder.write(count, constants);

  const { moved, standIns } = movedWiring(graph, wiring, constants, gatherer.names);
  const { types, sites, shapes } = encoder;
  const { roms } = encoder;
  const lists = { shapes: shapes.items as string[][], constants: encoder.constants.items, moved, roms };
  const isListed = lists.shapes.length + lists.constants.length + moved.length + roms.length > 0;
  const parts = [...gatherer.classes, isListed && JSON.stringify(lists), ...types.items, undefined, ...sites.items];
  let last = lastTables.get(root.constructor);
  if (!last || !isSameList(parts, last.parts)) {
    last = { parts, table: new TextEncoder().encode(JSON.stringify(tableOf(gatherer, encoder, lists))) };
    lastTables.set(root.constructor, last);
  }
  const [file, checksum] = seal(
    output,
    last.table,
    roms.map(([, size]) => size),
  );
  const { ids, order } = graph;
  const list = listOfIds(root, count, (number) => ids[order[number]!]!);
  const buffers = buffersUnder(binaries.map((node) => graph.lives[node] as Binary));
  rememberSave(checksum, { root: list[0]!, ids: list, held: heldIn(graph), buffers, standIns });
  return file;
}

function tableOf(
  { classes: met, names }: MachineGatherer,
  { types, sites, roms }: Encoder,
  { shapes, constants, moved }: Pick<GraphTable, "shapes" | "constants" | "moved">,
): GraphTable {
  const classes = new ClassTable();
  for (const description of met) classes.typeOf(description);
  // A load has to tell a closure that is new in the source from one that the saved machine had let go.
  const owners = new Set([...sites.items.map(({ type }) => type), ...classes.closures.keys()]);
  const marks = marksOf(constants, names);
  return {
    types: types.items.map(({ description }) => classes.typeOf(description)),
    layouts: classes.layouts,
    shapes,
    closures: [...owners].map((type) => classes.closures.get(type)!),
    constants,
    moved,
    marks: marks.length > 0 ? marks : undefined,
    roms: roms.length > 0 ? roms : undefined,
  };
}
