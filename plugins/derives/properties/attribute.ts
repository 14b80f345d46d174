import { defineAttribute, type AttributeUse } from "../../macro/api.js";

export const property = defineAttribute("property", {
  on: "field",
  repeatable: true,
  options: { rename: "string", default: "expression", bit: "integer", info: "expression" },
});

export type PropertyUse = AttributeUse<typeof property.options>;
