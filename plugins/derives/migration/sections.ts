import type { Context, DeriveInput, Field, Span } from "../../macro/api.js";
import { vmstate, type SectionUse } from "./attributes.js";
import type { PlannedField } from "./plan-field.js";

/** A class's own fields, or one subsection's. */
export interface Section {
  readonly name: string;
  readonly version: number;
  readonly minimumVersion: number;
  readonly use: SectionUse | undefined;
  readonly needed: Field["initializer"];
  readonly fields: PlannedField[];
  readonly subsections: Section[];
}

function sectionOf(name: string, use: SectionUse | undefined, needed: Section["needed"]): Section {
  const { version = 1, minimumVersion = Math.min(1, version) } = use?.options ?? {};
  return { name, version, minimumVersion, use, needed, fields: [], subsections: [] };
}

/** A section and those under it, in the order of the wire. */
export function allSections(section: Section): Section[] {
  return [section, ...section.subsections.flatMap(allSections)];
}

/** Puts each field into its section. A subsection whose name continues another's is nested in it. */
export function readSections(input: DeriveInput, fields: readonly PlannedField[], cx: Context): Section {
  const [use] = input.attributes(vmstate);
  const main = sectionOf(use?.options.name ?? input.name, use, undefined);
  const byName = new Map<string, Section>();
  const fail = (at: Span, message: string, help: string): void => cx.error(at, message, { code: "QD2210", help });

  for (const each of use?.options.subsections ?? []) {
    const { name = "", needed } = each.options;
    const earlier = byName.get(name);
    if (earlier) {
      cx.clash(earlier.use!.spanOf("name"), each.spanOf("name"), `Two subsections are named \`${name}\`.`, {
        code: "QD2210",
        help: "rename one.",
      });
      continue;
    }
    if (!name.startsWith(`${main.name}/`) || name.endsWith("/")) {
      fail(
        each.spanOf("name"),
        `A subsection's name has to start with \`${main.name}/\`, and go on after it.`,
        `name it \`${main.name}/${name.split("/").at(-1) || "extra"}\`, say.`,
      );
    }
    byName.set(name, sectionOf(name, each, needed));
  }
  for (const section of byName.values()) {
    const owners = [...byName.values()].filter(({ name }) => section.name.startsWith(`${name}/`));
    (owners.sort((a, b) => b.name.length - a.name.length)[0] ?? main).subsections.push(section);
  }

  for (const field of fields) {
    const { subsection } = field.options;
    const section = subsection === undefined ? main : byName.get(subsection);
    section?.fields.push(field);
    if (section) continue;
    const declared =
      byName.size > 0 ? `name one of ${[...byName.keys()].map((name) => `\`${name}\``).join(", ")}, or ` : "";
    fail(
      field.use!.spanOf("subsection"),
      `\`${input.name}\` declares no subsection \`${subsection!}\`.`,
      `${declared}declare it on the class: \`@vmstate({ subsections: [{ name, needed }] })\`.`,
    );
  }
  return main;
}
