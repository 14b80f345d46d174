import { isSameList } from "../../../values/data.js";
import { descriptionOf } from "../../description.js";
import { withGraph, type Graph } from "../../engine/graph.js";
import { rememberHanded } from "../../engine/remembered.js";
import { marksOf } from "../../machine/constants.js";
import { MachineGatherer } from "../../machine/gather.js";
import { HostRemover } from "../../machine/hosts.js";
import { movedWiring } from "../../machine/moved.js";
import { rememberSave } from "../../machine/saves.js";
import { Wiring } from "../../machine/wiring.js";
import { Output } from "../payload/output.js";
import { ANY_STATE } from "../snapshot/read.js";
import { ClassTable } from "./classes.js";
import { Encoder } from "./encode.js";
import { checkByteOrder, HEADER_SIZE, seal } from "./envelope.js";
import type { GraphTable } from "./table.js";
import { findViews } from "./views.js";

/** What the last file of each class had. The next is most often alike. */
interface LastFile {
  size: number;
  /** All that its table was made from. */
  parts: readonly unknown[];
  table: Uint8Array;
}

const lastFiles = /* @__PURE__ */ new WeakMap<object, LastFile>();
/** Files up to this size are written into a buffer that is kept, and copied. A copy of a larger one costs more than a new buffer. */
const MAX_SCRATCH = 1 << 22;
/** Taken while a save uses it, since a hook may start another. */
let scratch: WeakRef<Uint8Array> | undefined;

/** A save file: the state of an object and of all that it reaches, with the version and the layout of every type, and a checksum. */
export function saveState(object: object): Uint8Array<ArrayBuffer> {
  const type = (object as object | undefined)?.constructor ?? Output;
  const last = lastFiles.get(type) ?? { size: 0, parts: [], table: new Uint8Array(0) };
  const isSmall = last.size <= MAX_SCRATCH;
  const spare = isSmall ? scratch : undefined;
  const output = new Output(object, spare?.deref() ?? new Uint8Array(last.size), true);
  if (spare) scratch = undefined;
  const wiring = output.run(() => {
    checkByteOrder();
    descriptionOf(object);
    return new Wiring(object);
  });
  withGraph((graph) => {
    const gatherer = new MachineGatherer(graph, wiring);
    gatherer.run(() => write(graph, gatherer, output, last));
  });
  const { bytes, length } = output;
  last.size = length;
  lastFiles.set(type, last);
  if (!isSmall && length === bytes.length) return bytes as Uint8Array<ArrayBuffer>;
  if (bytes.length <= 2 * MAX_SCRATCH) scratch = spare?.deref() === bytes ? spare : new WeakRef(bytes);
  return bytes.slice(0, length);
}

function write(graph: Graph, gatherer: MachineGatherer, output: Output, last: LastFile): void {
  const { root, wiring } = gatherer;
  gatherer.gather(-1, 0, ANY_STATE, root);
  const remover = new HostRemover(gatherer);
  const count = remover.run();
  const { constants } = remover;
  const { numbers } = graph;
  const binaries = gatherer.binaries.filter((node) => numbers[node]! > 0).sort((a, b) => numbers[a]! - numbers[b]!);
  if (binaries.length > 0) findViews(gatherer, binaries, (each) => !wiring.homeOf(each));
  const encoder = new Encoder(output, graph);
  output.reserve(HEADER_SIZE);
  encoder.write(count, constants);

  const { moved, standIns } = movedWiring(graph, wiring, constants);
  const { types, sites, shapes } = encoder;
  const { roms } = encoder;
  const lists = { shapes: shapes.items as string[][], constants: encoder.constants.items, moved, roms };
  const isListed = lists.shapes.length + lists.constants.length + moved.length + roms.length > 0;
  const parts = [...gatherer.classes, isListed && JSON.stringify(lists), ...types.items, undefined, ...sites.items];
  if (!isSameList(parts, last.parts)) {
    last.table = new TextEncoder().encode(JSON.stringify(tableOf(gatherer, encoder, lists)));
    last.parts = parts;
  }
  seal(output, last.table, roms.length > 0);
  const checksum = output.view.getUint32(output.length - 4);
  rememberSave(checksum, graph, count, standIns);
  rememberHanded(root, () => checksum, false);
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
