import { defineAttribute, type AttributeUse } from "../../macro/api.js";

export const migrationState = defineAttribute("migrationState", {
  on: ["type", "field"],
  options: {
    rename: "string",
    omit: ["flag", "strings"],
    clone: "flag",
    into: ["scalar", "expression"],
    tryInto: ["scalar", "expression"],
    factory: "expression",
  },
  optionsOn: { type: ["rename", "omit"], field: ["omit", "clone", "into", "tryInto", "factory"] },
});

const SECTION = {
  name: "string",
  version: "integer",
  minimumVersion: "integer",
  dropped: {
    list: { name: "string", since: "integer", until: "integer", type: "scalar", before: "string", movedTo: "string" },
  },
} as const;

/** What a class and a module both take. */
export const WHOLE = { ...SECTION, renamed: { list: { from: "string", to: "string" } } } as const;

export const vmstate = defineAttribute("vmstate", {
  on: ["type", "field"],
  options: {
    ...WHOLE,
    subsections: { list: { ...SECTION, needed: "expression" } },
    since: "integer",
    length: "integer",
    lengthField: "string",
    list: "flag",
    pointers: "flag",
    unusedBefore: "integer",
    unusedAfter: "integer",
    subsection: "string",
    when: "expression",
    default: "expression",
    keep: "flag",
    rom: "flag",
    removable: "flag",
    was: { list: { until: "integer", name: "string", type: "scalar", upgrade: "expression" } },
  },
  optionsOn: {
    type: ["name", "version", "minimumVersion", "subsections", "dropped", "renamed"],
    field: [
      "name",
      "since",
      "length",
      "lengthField",
      "list",
      "pointers",
      "unusedBefore",
      "unusedAfter",
      "subsection",
      "when",
      "default",
      "keep",
      "rom",
      "removable",
      "was",
    ],
  },
});

export type StateUse = AttributeUse<typeof migrationState.options>;
export type WireUse = AttributeUse<typeof vmstate.options>;
export type SectionUse = AttributeUse<typeof SECTION>;
export type FormerUse = NonNullable<WireUse["options"]["was"]>[number];
