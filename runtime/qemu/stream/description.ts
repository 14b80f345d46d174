import { isObject, type Data } from "../../values/data.js";
import { StreamError } from "./error.js";
import type { Source } from "./source.js";

const MAX_SIZE = 64 << 20;
const MAX_DEPTH = 64;
const DESCRIPTION = 6;

/** A field as the stream describes it. It takes `size` bytes for each of its elements. */
export interface DescribedField {
  readonly name: string;
  readonly type: string;
  readonly size: number;
  /** The number of elements, if it is an array. */
  readonly count: number | undefined;
  /** It is one element of an array whose elements are listed one by one. */
  readonly isElement: boolean;
  /** Its `index` is 0. */
  readonly isFirst: boolean;
  readonly struct: DescribedState | undefined;
}

/** A device, a struct or a subsection as the stream describes it. */
export interface DescribedState {
  readonly name: string;
  readonly fields: readonly DescribedField[];
  readonly subsections: readonly DescribedState[];
}

export interface DescribedDevice extends DescribedState {
  readonly section: string;
  readonly instance: number;
  /** Its entry, as the JSON has it. */
  readonly entry: Data;
}

/** The JSON at the end of a stream. Payloads carry no length, so there is no other way to step over a device. */
export interface Description {
  /** Of its tag. */
  readonly offset: number;
  readonly end: number;
  readonly root: Data;
  readonly pageSize: number;
  readonly devices: readonly DescribedDevice[];
}

/** The number of bytes that a state takes. */
export function sizeOf({ fields, subsections }: DescribedState): number {
  const own = fields.reduce((sum, { size, count = 1 }) => sum + size * count, 0);
  return subsections.reduce((sum, each) => sum + 6 + new TextEncoder().encode(each.name).length + sizeOf(each), own);
}

/** Looks back from the end for the tag whose length is that of the rest. Inside a file, more may follow the stream. */
function locate(source: Source, start: number): { offset: number; text: Uint8Array } | undefined {
  const opening = Buffer.from('{"page_size"');
  for (let span = 1 << 16; ; span *= 4) {
    const length = Math.min(span, source.size - start);
    const tail = source.read(source.size - length, length);
    const view = new DataView(tail.buffer, tail.byteOffset, length);
    for (let at = length - 7; at >= 0; at--) {
      if (tail[at] !== DESCRIPTION) continue;
      const end = at + 5 + view.getUint32(at + 1);
      if (
        end === length ||
        (start > 0 && end < length && opening.equals(tail.subarray(at + 5, at + 5 + opening.length)))
      )
        return { offset: source.size - length + at, text: tail.subarray(at + 5, end) };
    }
    if (length === source.size - start || span >= MAX_SIZE) return undefined;
  }
}

/** `undefined` where the stream that starts at `start` has none. */
export function readDescription(source: Source, start: number): Description | undefined {
  const found = locate(source, start);
  if (!found) return undefined;
  const { offset, text } = found;
  let root: unknown;
  try {
    root = JSON.parse(new TextDecoder().decode(text));
  } catch {
    throw new StreamError("the description is damaged: it is not JSON", offset);
  }
  return { ...descriptionIn(root, offset), offset, end: offset + 5 + text.length };
}

/** The tag, the length and the text of a description that has other entries for some devices. */
export function writeDescription(
  { root, devices }: Description,
  replaced: ReadonlyMap<DescribedDevice, DescribedDevice>,
): Uint8Array {
  let text = JSON.stringify({ ...root, devices: devices.map((device) => (replaced.get(device) ?? device).entry) });
  for (; ; text += " ") {
    const head = Buffer.of(DESCRIPTION, 0, 0, 0, 0);
    head.writeUInt32BE(Buffer.byteLength(text), 1);
    // QEMU's analyze-migration.py takes the first brace after the last zero byte for the start of the JSON.
    if (!head.includes("{")) return Buffer.concat([head, Buffer.from(text)]);
  }
}

/** The types of the byte that stands for a null pointer, up to QEMU 10 and after it. The second can also say that a value follows. */
export const MARKERS: readonly string[] = ["nullptr", "ptr-marker"];

/** A device's entry, read as one in a stream is. */
export function deviceOf(entry: Data): DescribedDevice {
  return descriptionIn({ page_size: 4096, devices: [entry] }, 0).devices[0]!;
}

function descriptionIn(root: unknown, offset: number): Omit<Description, "offset" | "end"> {
  function fail(reason: string): never {
    throw new StreamError(`the description is damaged: ${reason}`, offset);
  }
  const count = (data: Data, key: string): number =>
    Number.isSafeInteger(data[key]) && (data[key] as number) >= 0
      ? (data[key] as number)
      : fail(`"${key}" is no count`);
  const name = (data: Data, key: string): string =>
    typeof data[key] === "string" ? data[key] : fail(`"${key}" is no string`);
  function list(data: Data, key: string): Data[] {
    const items = data[key] ?? [];
    return Array.isArray(items) && items.every(isObject) ? items : fail(`"${key}" is no list of objects`);
  }
  function stateOf(data: Data, depth: number): DescribedState {
    if (depth > MAX_DEPTH) fail(`it nests deeper than ${MAX_DEPTH} levels`);
    const entries = list(data, "fields");
    const fields = entries.map((field, index) => {
      // A field of the type `tmp` holds its struct's keys itself.
      const struct = isObject(field["struct"]) ? field["struct"] : "fields" in field ? field : undefined;
      return {
        name: name(field, "name"),
        type: name(field, "type"),
        size: count(field, "size"),
        count: "array_len" in field ? count(field, "array_len") : undefined,
        isElement:
          "index" in field || continuesArray(field, entries[index - 1]) || continuesArray(entries[index + 1], field),
        isFirst: field["index"] === 0,
        struct: struct && stateOf(struct, depth + 1),
      };
    });
    const subsections = list(data, "subsections").map((each) => stateOf(each, depth + 1));
    return { name: "vmsd_name" in data ? name(data, "vmsd_name") : "", fields, subsections };
  }

  if (!isObject(root)) fail("it is no object");
  const pageSize = count(root, "page_size");
  if (pageSize < 256 || pageSize > 1 << 24 || (pageSize & (pageSize - 1)) !== 0) fail(`${pageSize} is no page size`);
  const devices = list(root, "devices").map((device) => ({
    ...stateOf(device, 0),
    section: name(device, "name"),
    // QEMU writes it as a signed or as an unsigned number, by its version.
    instance: Number(device["instance_id"]) >>> 0,
    entry: device,
  }));
  return { root, pageSize, devices };
}

/**
 * QEMU 10 gives the last element of an array no `index`, and lists each run of null pointers apart from the other elements. QEMU 11 gives
 * none an `index`.
 */
function continuesArray(field: Data | undefined, previous: Data | undefined): boolean {
  return (
    field !== undefined &&
    field["name"] === previous?.["name"] &&
    ("index" in previous! ||
      [field, previous!].some((each) => MARKERS.includes(each["type"] as string)) ||
      [field, previous!].every((each) => each["type"] === "struct" && !("array_len" in each) && !("index" in each)))
  );
}
