import type { Context, DeriveInput, Span } from "../../macro/api.js";
import { vmstate } from "./attributes.js";
import type { PlannedField } from "./plan-field.js";
import { allSections, type Section } from "./sections.js";

const HOOKS = ["preSave", "postSave", "validateMigratedState", "preLoad", "postLoad"];

/** Checks what no one field can tell by itself. */
export function checkState(input: DeriveInput, main: Section, cx: Context): void {
  const earlier = new Map<string, PlannedField>();
  for (const section of allSections(main)) {
    checkName(section, cx);
    checkVersions(section, cx);
    checkWireNames(section, cx);
    for (const field of section.fields) {
      checkFieldVersions(field, section, cx);
      checkUnused(field, cx);
      checkLengthField(field, earlier, cx);
      earlier.set(field.field.name, field);
    }
    checkDropped(section, cx);
  }
  checkRenamed(input, cx);
  checkHooks(input, cx);
}

function checkName({ name, use }: Section, cx: Context): void {
  // QEMU's format gives a name one byte for its length.
  if (!use || (name !== "" && !name.includes("\0") && new TextEncoder().encode(name).length <= 255)) return;
  if (use.options.name === undefined) return;
  cx.error(use.spanOf("name"), "A saved name has to be 1 to 255 bytes long, with no NUL.", {
    code: "QD2210",
    help: "give it another name.",
  });
}

function versionError(at: Span, message: string, help: string, cx: Context): void {
  cx.error(at, message, { code: "QD2209", help });
}

function checkVersions({ use, version, minimumVersion }: Section, cx: Context): void {
  if (!use) return;
  if (version < 0 || version >= 2 ** 31)
    versionError(use.spanOf("version"), `${version} is not a version.`, "give one from 0 to 2^31 - 1.", cx);
  else if (minimumVersion < 0 || minimumVersion > version) {
    versionError(
      use.spanOf("minimumVersion"),
      `\`minimumVersion\` is ${minimumVersion}, and \`version\` is ${version}.`,
      "it has to be from 0 to `version`.",
      cx,
    );
  }
}

function checkFieldVersions({ field, use, options, was }: PlannedField, { name, version }: Section, cx: Context): void {
  const { since = 0 } = options;
  if (since < 0 || (since > version && version >= 0)) {
    const help =
      since < 0 ? "give the first version that has the field." : `raise the \`version\` of \`${name}\` to ${since}.`;
    versionError(
      use!.spanOf("since"),
      `\`${field.name}\` is there since version ${since}, and \`${name}\` is at version ${version}.`,
      help,
      cx,
    );
  }
  let last = since - 1;
  for (const former of was) {
    const { until } = former.use.options;
    if (until === undefined || until <= last || until >= version) {
      const help = `give the last version in which it was so, oldest first. If that is ${version}, raise the \`version\` of \`${name}\`.`;
      versionError(
        former.use.spanOf("until"),
        `\`until\` has to be a version of \`${field.name}\` before the current one.`,
        help,
        cx,
      );
    }
    last = until ?? last;
  }
}

function checkDropped({ use, name, version, fields }: Section, cx: Context): void {
  for (const dropped of use?.options.dropped ?? []) {
    const { until, before } = dropped.options;
    if (dropped.options.name === undefined || until === undefined || until >= version) {
      const help = `give its \`name\`, and as \`until\` the last version that has it. If that is ${version}, raise the \`version\` of \`${name}\`.`;
      versionError(
        dropped.spanOf("until"),
        "A dropped field needs a name, and a version before the current one.",
        help,
        cx,
      );
    } else if (before !== undefined && !fields.some(({ key }) => key === before)) {
      versionError(
        dropped.spanOf("before"),
        `\`${name}\` saves no field \`${before}\`.`,
        "name the saved field that came after the dropped one.",
        cx,
      );
    }
  }
}

function checkWireNames({ fields }: Section, cx: Context): void {
  const byName = new Map<string, PlannedField>();
  for (const field of fields) {
    const name = field.options.name ?? field.key;
    const other = byName.get(name);
    byName.set(name, field);
    if (other)
      cx.clash(other.field, field.field, `Two fields are saved as \`${name}\`.`, {
        code: "QD2210",
        help: "give one of them another name.",
      });
    if (field.key === "@type")
      cx.error(field.field, "A snapshot uses the key `@type` itself.", { code: "QD2210", help: "rename the field." });
  }
}

function checkUnused({ use, options }: PlannedField, cx: Context): void {
  for (const option of ["unusedBefore", "unusedAfter"] as const) {
    const count = options[option] ?? 0;
    if (count < 0 || count > 2 ** 24)
      cx.error(use!.spanOf(option), `${count} is not a count of unused bytes.`, {
        code: "QD2207",
        help: "give one from 0 to 2^24.",
      });
  }
}

function checkLengthField(
  { use, options: { lengthField } }: PlannedField,
  earlier: ReadonlyMap<string, PlannedField>,
  cx: Context,
): void {
  const holder = lengthField === undefined ? undefined : earlier.get(lengthField);
  if (
    lengthField === undefined ||
    (holder && ["scalar", "number"].includes(holder.field.type.kind) && !holder.field.optional)
  )
    return;
  cx.error(use!.spanOf("lengthField"), `\`${lengthField}\` is no number that this class saves before this field.`, {
    code: "QD2207",
    help: "the length has to be read first: declare that field above this one.",
  });
}

function checkRenamed(input: DeriveInput, cx: Context): void {
  for (const { options, span } of input.options(vmstate)?.renamed ?? []) {
    if (options.from !== undefined && options.to !== undefined) continue;
    cx.error(span, "An entry of `renamed` needs both names.", {
      code: "QD2210",
      help: 'write `{ from: "old", to: "new" }`.',
    });
  }
}

/** A load is over when its call returns, so nothing would wait for an asynchronous hook. */
function checkHooks(input: DeriveInput, cx: Context): void {
  for (const { name, node, span, static: isStatic } of input.members) {
    if (!HOOKS.includes(name) || !(isStatic || ("async" in node && node.async))) continue;
    cx.error(span, `The hook \`${name}\` cannot be ${isStatic ? "static" : "asynchronous"}.`, {
      code: "QD2211",
      help: "make it a plain method.",
    });
  }
}
