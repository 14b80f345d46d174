// The attributes that more than one derive reads.

import { defineAttribute, type AttributeUse } from "../macro/api.js";

export const property = defineAttribute("property", {
  on: "field",
  repeatable: true,
  options: { rename: "string", default: "expression", bit: "integer", info: "expression" },
});

export type PropertyUse = AttributeUse<typeof property.options>;

export const defaults = defineAttribute("defaults", { on: "field", options: { value: "expression" } });

export const bits = defineAttribute("bits", {
  on: "field",
  options: { width: "integer", reserved: "flag" },
  positional: "width",
});
