import { descriptionOf } from "../../description.js";
import { checkByteOrder, HEADER_SIZE, seal } from "./envelope.js";
import type { GraphTable } from "./table.js";
import { Output } from "../payload/output.js";
import { state } from "../../wire/state.js";
import { checkNoExtras } from "../../engine/checks.js";
import { Encoder, findViews } from "./encode.js";
import { Gatherer } from "../../engine/gather.js";
import { HostRemover } from "../../machine/hosts.js";
import { classDescription, isData } from "../../engine/kinds.js";
import { isAlike, isAllSaved } from "../../machine/machine.js";
import { Names } from "../../engine/names.js";
import { Node } from "../../engine/graph.js";
import { rememberSave } from "../../engine/remembered.js";
import type { Part } from "../../machine/marks.js";
import { DEMOTED, partsOf, pathTo, Slots, Wiring, type Home } from "../../machine/wiring.js";

const lastSizes = /* @__PURE__ */ new WeakMap<object, number>();

/** A save file: the state of an object and of all that it reaches, with the version and the layout of every type, and a checksum. */
export function saveState(object: object): Uint8Array<ArrayBuffer> {
  const type = (object as object | undefined)?.constructor ?? Output;
  const output = new Output(object, new Uint8Array(lastSizes.get(type) ?? 0), true);
  const names = new Names();
  const wiring = output.run(() => {
    checkByteOrder();
    descriptionOf(object);
    return new Wiring(object);
  });
  const gatherer = new Gatherer(object, names, wiring);
  gatherer.run(() => {
    const top = new Node("holder");
    top.values = [undefined];
    gatherer.gather(top, 0, state(), object);
    const root = top.values[0] as Node;
    const nodes = new HostRemover(gatherer, wiring, names).run(root);
    for (const node of nodes) {
      gatherer.place = node.place;
      if (node.kind === "object" && !wiring.homeOf(node.live)) checkNoExtras(node);
    }
    gatherer.place = undefined;
    findViews(nodes);
    const encoder = new Encoder(output);
    output.reserve(HEADER_SIZE);
    encoder.write(nodes);
    const { moved, standIns } = movedWiring(wiring, (value) => {
      const node = gatherer.nodes.get(value);
      return node && node.number >= 0 && (value === object || !DEMOTED.has(value)) ? node : undefined;
    });
    // A load has to tell a closure that is new in the source from one that the saved machine had let go.
    for (const sites of gatherer.classes.closures.values()) encoder.sites.numberOf(sites);
    const table: GraphTable = {
      types: encoder.types.items,
      layouts: gatherer.classes.layouts,
      shapes: encoder.shapes.items as string[][],
      closures: encoder.sites.items,
      constants: encoder.constants.items,
      moved: moved.map(([home, node]) => [pathTo(home), node?.number ?? null]),
    };
    seal(output, JSON.stringify(table));
    const numbers = new Set([...standIns].map((node) => node.number));
    rememberSave(output.view.getUint32(output.length - 4), nodes, numbers, wiring);
  });
  const { bytes, length } = output;
  lastSizes.set(type, length);
  return (length === bytes.length ? bytes : bytes.slice(0, length)) as Uint8Array<ArrayBuffer>;
}

/**
 * The wiring that is not where its constructor left it: each with its node, or with none where something else has its place. A
 * load takes whatever else it finds in a home to be that home's own.
 */
function movedWiring(
  wiring: Wiring,
  nodeOf: (value: object) => Node | undefined,
): { moved: [Home, Node | undefined][]; standIns: Set<Node> } {
  const moved: [Home, Node | undefined][] = [];
  const slots = new Slots();
  const paired = new Map<Home | undefined, Node | undefined>();
  const standIns = new Set<Node>();
  for (const home of wiring.homes) {
    const own = nodeOf(home.value);
    const held = home.parent ? slots.nodeAt(paired.get(home.parent), home.key) : own;

    const standsIn =
      !own &&
      held &&
      mayStandIn(held, home) &&
      !held.constant &&
      !standIns.has(held) &&
      (!wiring.homeOf(held.live) || DEMOTED.has(held.live!));
    if (standsIn) standIns.add(held);
    else if (own !== held) moved.push([home, own]);
    paired.set(home, standsIn ? held : own);
  }
  return { moved, standIns };
}

/** Whether what has replaced some wiring is as good as that, so that the state gives the same bytes either way. */
function mayStandIn(node: Node, { value, fresh }: Home): boolean {
  if (node.kind === "instance") {
    // A `readonly` buffer of wiring keeps its size.
    const fits = ([key, part]: Part): boolean => {
      const held = node.values[node.keys!.indexOf(key as string)];
      return !(held instanceof Node) || held.kind !== "binary" || isAlike(held, part);
    };
    return isAlike(node, value) && isAllSaved(classDescription(value)!) && partsOf(value).every(fits);
  }
  return node.kind === "holder" || (fresh && (node.kind === "binary" || isData(node.kind)));
}
