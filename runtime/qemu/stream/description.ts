import { isObject, type Data } from "../../migration/values.js";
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
}

/** The JSON at the end of a stream. Payloads carry no length, so there is no other way to step over a device. */
export interface Description {
  /** Of its tag. */
  readonly offset: number;
  readonly pageSize: number;
  readonly devices: readonly DescribedDevice[];
}

/** The number of bytes that a state takes. */
export function sizeOf({ fields, subsections }: DescribedState): number {
  const own = fields.reduce((sum, { size, count = 1 }) => sum + size * count, 0);
  return subsections.reduce((sum, each) => sum + 6 + new TextEncoder().encode(each.name).length + sizeOf(each), own);
}

/** Looks back from the end for the tag whose length is that of the rest. */
function locate(source: Source): Uint8Array {
  for (let span = 1 << 16; ; span *= 4) {
    const length = Math.min(span, source.size);
    const tail = source.read(source.size - length, length);
    const view = new DataView(tail.buffer, tail.byteOffset, length);
    for (let at = length - 7; at >= 0; at--)
      if (tail[at] === DESCRIPTION && view.getUint32(at + 1) === length - at - 5) return tail.subarray(at + 5);
    if (length === source.size || span >= MAX_SIZE) break;
  }
  throw new StreamError(
    "the stream does not end with its description of at most 64 MiB: it is cut short, or was saved with suppress-vmdesc",
    source.size,
  );
}

export function readDescription(source: Source): Description {
  const text = locate(source);
  const offset = source.size - text.length - 5;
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
    const fields = list(data, "fields").map((field) => {
      // A field of the type `tmp` holds its struct's keys itself.
      const struct = isObject(field["struct"]) ? field["struct"] : "fields" in field ? field : undefined;
      return {
        name: name(field, "name"),
        type: name(field, "type"),
        size: count(field, "size"),
        count: "array_len" in field ? count(field, "array_len") : undefined,
        isElement: "index" in field,
        struct: struct && stateOf(struct, depth + 1),
      };
    });
    const subsections = list(data, "subsections").map((each) => stateOf(each, depth + 1));
    return { name: "vmsd_name" in data ? name(data, "vmsd_name") : "", fields, subsections };
  }

  let root: unknown;
  try {
    root = JSON.parse(new TextDecoder().decode(text));
  } catch {
    fail("it is not JSON");
  }
  if (!isObject(root)) fail("it is no object");
  const pageSize = count(root, "page_size");
  if (pageSize < 256 || pageSize > 1 << 24 || (pageSize & (pageSize - 1)) !== 0) fail(`${pageSize} is no page size`);
  const devices = list(root, "devices").map((device) => ({
    ...stateOf(device, 0),
    section: name(device, "name"),
    // QEMU writes it as a signed or as an unsigned number, by its version.
    instance: Number(device["instance_id"]) >>> 0,
  }));
  return { offset, pageSize, devices };
}
