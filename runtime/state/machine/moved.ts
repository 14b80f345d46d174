// The wiring that a save has to list, because it is not where its constructor left it.

import { readField, subjectOf } from "../description.js";
import type { Graph, Kind } from "../engine/graph.js";
import { isAlike, isData, layoutOfLive } from "../engine/kinds.js";
import type { Step } from "../engine/layout.js";
import type { Names } from "../owners/names.js";
import { partsOf } from "./own-parts.js";
import { SlotFinder } from "./slot-finder.js";
import type { Part } from "./wired.js";
import { DEMOTED, fieldOf, pathTo, type Home, type Wiring } from "./wiring.js";

/**
 * Each with the number of its node, or with `null` where something else has its place. A load takes whatever else it finds in a
 * home to be that home's own. `standIns` has the numbers of those.
 */
export function movedWiring(
  graph: Graph,
  wiring: Wiring,
  constants: ReadonlyMap<number, unknown>,
  names: Names,
): { moved: [path: string[], node: number | null][]; standIns: Set<number> } {
  const moved: [string[], number | null][] = [];
  const numberOf = (node: number): number => graph.numbers[node]! - 1;
  const slots = new SlotFinder(graph);
  const standIns = new Set<number>();
  for (const home of wiring.homes) {
    const found = graph.identity.find(home.value);
    const own = found >= 0 && numberOf(found) >= 0 && !(home.parent && DEMOTED.has(home.value)) ? found : -1;
    const held = home.parent ? slots.nodeAt(home.parent.node, home.key) : own;
    const live = graph.lives[held];
    const standsIn =
      own < 0 &&
      held >= 0 &&
      mayStandIn(graph, slots, held, home) &&
      !constants.has(held) &&
      !isPrograms(graph.kinds[held], home.value, names) &&
      !standIns.has(numberOf(held)) &&
      (!wiring.homeOf(live) || DEMOTED.has(live!));
    if (standsIn) standIns.add(numberOf(held));
    else if (own !== held) moved.push([pathTo(home), own < 0 ? null : numberOf(own)]);
    home.node = standsIn ? held : own;
  }
  return { moved, standIns };
}

/** A load writes what stands in into the wiring itself, which a constant or a view of one must not take. */
function isPrograms(kind: Kind | undefined, value: object, names: Names): boolean {
  return kind === "instance"
    ? names.has(value)
    : kind === "binary" && !names.has(value) && names.isConstant(value, "shared");
}

/** Whether a load could put the state of the object in a home into that home's own wiring. A file then need not say that it was replaced. */
function mayStandIn(graph: Graph, slots: SlotFinder, node: number, home: Home): boolean {
  const { value, fresh, parent } = home;
  const kind = graph.kinds[node];
  const [field, outer] = [fieldOf(home), fieldOf(parent)];
  if (kind !== "holder" && (field?.borrowed === "itself" || (!field && outer?.borrowed === "elements"))) return false;
  if (kind !== "instance") return kind === "holder" || (fresh && (kind === "binary" || isData(kind)));
  // A `readonly` buffer of wiring keeps its size.
  const fits = ([key, part]: Part): boolean => {
    const held = slots.nodeAt(node, key);
    return graph.kinds[held] !== "binary" || isAlike(graph, held, part);
  };
  if (!isAlike(graph, node, value)) return false;
  const { complete, fields } = layoutOfLive(value);
  const differs = (step: Step): boolean =>
    step.field.constant === true &&
    !Object.is(readField(subjectOf(value), step), readField(subjectOf(graph.lives[node]), step));
  // One that is not plainly the constructor's own, and has other constants, may be the program's.
  const mayBeOthers = field ? field.varies && !fresh : outer?.varies;
  return complete && partsOf(value).every(fits) && !(mayBeOthers && fields.some(differs));
}
