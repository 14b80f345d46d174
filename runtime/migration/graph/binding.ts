import type { Description } from "../description.js";
import type { Data } from "../values.js";
import type { WireType } from "../wire-type.js";
import type { Node } from "./node.js";
import type { Plan } from "./plan.js";
import type { Captured } from "./sites.js";
import type { Site, Slot } from "./spec.js";

/** One place of the saved graph that holds a node, and what the live state has there. */
export interface Offer {
  readonly node: Node;
  readonly holder: Node;
  readonly index: number;
  readonly type: WireType;
  readonly live: unknown;
  /** Where the place is a field of an instance. */
  readonly field: Slot | undefined;
  /** The nearest instance, for a factory. */
  readonly owner: Data | undefined;
  /** The node is the start of the live array, which stays as long as it is. */
  readonly partial: boolean;
}

/** How a node is loaded. Its `live` is the object, except that a function, a binary or a new holder gets that later. */
export interface Binding {
  /** The place that decided it. */
  offer: Offer;
  /** `made` is new, `reused` is restored in place, and `kept` is a constant, to which nothing is written. */
  readonly how: "made" | "reused" | "kept";
  /** An instance's class and fields, and what holds those fields. */
  description?: Description;
  plan?: Plan;
  self?: Data;
  /** It was made without its constructor. */
  isBare?: boolean;
  /** The sources of the fields that an older save lacks, or had in another form. */
  sources?: Data;
  /** The values that have been converted, by their indexes. */
  results?: Map<number, unknown>;
  /** A closure's site and class, and the live closure that it may be. */
  site?: Site;
  candidate?: Captured & { readonly fn: object };
}
