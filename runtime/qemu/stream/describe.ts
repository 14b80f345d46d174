// The entry in a stream's description for a payload that has been replaced.

import {
  descriptionOf,
  subjectOf,
  type Description,
  type Section,
  type VMStateField,
} from "../../state/description.js";
import { Output, SUBSECTION } from "../../state/formats/payload/output.js";
import type { Data } from "../../values/data.js";
import type { Key } from "../../state/walk.js";
import type { WireType } from "../../state/wire-type.js";
import { sizeOf, type DescribedState } from "./description.js";

/** The old entry, with the subsections that the payload has, where it explains all of the payload. */
export function refitted(state: DescribedState, entry: Data, payload: Uint8Array): Data | undefined {
  let at = 0;
  function fit(described: DescribedState, { subsections: old, ...rest }: Data): Data {
    at += sizeOf({ ...described, subsections: [] });
    const subsections: Data[] = [];
    while (payload[at] === SUBSECTION) {
      const end = at + 2 + (payload[at + 1] ?? 0);
      const name = new TextDecoder().decode(payload.subarray(at + 2, end));
      const index = described.subsections.findIndex((each) => each.name === name);
      if (index < 0) break;
      at = end + 4;
      subsections.push(fit(described.subsections[index]!, (old as Data[])[index]!));
    }
    return subsections.length > 0 ? { ...rest, subsections } : rest;
  }
  const fitted = fit(state, entry);
  return at === payload.length ? fitted : undefined;
}

/** The entry for bytes of which nothing is known. */
export function opaque(name: string, version: number, size: number): Data {
  return { vmsd_name: name, version, fields: [{ name: "data", type: "buffer", size }] };
}

/** An object's payload, and the entry that its class gives for it. */
export function describedPayload(object: object): { payload: Uint8Array; entry: Data } {
  const output = new DescribingOutput(object, new Uint8Array(0), true);
  output.run(() => output.object(subjectOf(object), descriptionOf(object)));
  return { payload: output.bytes.slice(0, output.length), entry: output.parts[0]!["struct"] as Data };
}

const ELEMENTS = /^(?:Big)?(Uint|Int)(8|16|32|64)Array$/;

const sumOf = (fields: readonly Data[]): number =>
  fields.reduce((sum, { size, array_len: count = 1 }) => sum + Number(size) * Number(count), 0);

/** Writes a payload field by field, and notes what each one took. */
class DescribingOutput extends Output {
  /** What has been written inside the current value. */
  parts: Data[] = [];

  override value(key: Key, type: WireType, value: unknown): void {
    const start = this.length;
    const inner = this.#collecting(() => super.value(key, type, value));
    const size = this.length - start;
    const name = typeof key === "string" ? key : "element";
    const layout = typeof type.layout === "string" ? type.layout : "";
    const [, sign, bits] = ELEMENTS.exec(layout) ?? [];
    // What has a tag or a length of its own is more than its parts, and is shown as bytes.
    const isWhole = inner.length > 0 && sumOf(inner) === size;
    if (isWhole && inner[0]!["name"] === "") this.parts.push({ ...inner[0], name });
    else if (isWhole && inner.every((each) => each["name"] === "element" && !("index" in each || "array_len" in each)))
      for (const [index, each] of inner.entries()) this.parts.push({ ...each, name, index });
    else if (/^(?:[ui]\d+|bool)$/.test(layout))
      this.parts.push({ name, type: layout.replace(/^u/, "uint").replace(/^i/, "int"), size });
    else if (bits && size === (value as Uint8Array).byteLength && layout !== "Uint8Array")
      this.parts.push({
        name,
        array_len: (value as Uint8Array).length,
        type: sign!.toLowerCase() + bits,
        size: Number(bits) / 8,
      });
    else if (size > 0) this.parts.push({ name, type: "buffer", size });
  }

  override field({ name, wireName = name, type }: VMStateField, value: unknown): void {
    this.value(wireName, type, value);
  }

  override unused(size: number): void {
    super.unused(size);
    if (size > 0) this.parts.push({ name: "unused", type: "unused_buffer", size });
  }

  override object(object: Data, description: Description): void {
    const self = this.open(object, description);
    const start = this.length;
    // A base class that has subsections is a struct, since no field can follow a subsection.
    let struct: Data | undefined;
    for (const level of description.levels) {
      const size = this.length - start;
      const before = !struct
        ? []
        : struct["subsections"]
          ? [{ name: "parent", type: "struct", size, struct }]
          : (struct["fields"] as Data[]);
      const own = this.#section(self, level, description);
      struct = { ...own, fields: [...before, ...(own["fields"] as Data[])] };
    }
    this.parts.push({ name: "", type: "struct", size: this.length - start, struct });
  }

  #section(self: Data, section: Section, description: Description): Data {
    const fields = this.#collecting(() => this.fields(self, section, description));
    const subsections = section.subsections.flatMap((each) =>
      this.startSubsection(self, each) ? this.#section(self, each, description) : [],
    );
    return {
      vmsd_name: section.name,
      version: section.version,
      fields,
      ...(subsections.length > 0 && { subsections }),
    };
  }

  #collecting(write: () => void): Data[] {
    const outer = this.parts;
    const inner: Data[] = (this.parts = []);
    write();
    this.parts = outer;
    return inner;
  }
}
