import { times } from "./tools.js";

const TYPES = [
  ["number", "0"],
  ["string", '""'],
  ["boolean", "false"],
  ["number[]", "[]"],
];

/** A file of 60 lines with one class of 12 fields. Both engines read this form, and `serial` makes each text another. */
export function sixtyLines(derives, serial) {
  const fields = times(12, (index) => `  /** Field ${index}. */\n  field${index}: ${TYPES[index % 4].join(" = ")};`);
  const methods = times(
    6,
    (index) =>
      `\n  step${index}(by: number): number {\n    this.field0 += by * ${index + serial};\n    return this.field0;\n  }`,
  );
  const head = derives ? `/** @derive(${derives}) */` : "/** A plain class. */";
  return [
    `export const SERIAL = ${serial};\n`,
    head,
    `export class Sample${serial} {`,
    ...fields,
    ...methods,
    "}\n",
  ].join("\n");
}

/** A saved class with `fields` fields, whose types come from `./shared.js`. */
export function savedClass(name, fields) {
  const members = times(
    fields,
    (index) => `  field${index}: ${["Word = 0", "Mode = Mode.Off", "Word[] = []", "boolean = false"][index % 4]};`,
  );
  return `@derive(ToMigrationState)\nexport class ${name} {\n${members.join("\n")}\n}\n`;
}

export const SAVED_IMPORTS =
  'import { derive, ToMigrationState } from "qderive";\nimport { Mode, type Word } from "./shared.js";\n';
export const SHARED = 'import type { u32 } from "qderive";\nexport type Word = u32;\nexport enum Mode { Off, On }\n';
