import type { DecodedValue } from "../../../runtime/qemu/stream/decode.js";
import { StreamError } from "../../../runtime/qemu/stream/error.js";
import type { MigrationStream } from "../../../runtime/qemu/stream/migration-stream.js";
import type { StreamSection } from "../../../runtime/qemu/stream/scan.js";
import { jsonNumber, summarize } from "./json-values.js";

/** A migration stream as JSON, read by its own description. */
export function inspectStream(stream: MigrationStream, full: boolean): unknown {
  const ram = stream.sections.filter(({ kind, name }) => kind !== "device" && name === "ram");
  return {
    machine: stream.machine ?? null,
    pageSize: stream.pageSize,
    ram: {
      sections: ram.length,
      bytes: ram.reduce((sum, { payloadLength }) => sum + payloadLength, 0),
      blocks: stream.ramBlocks,
    },
    devices: stream.sections.filter(({ kind }) => kind === "device").map((section) => deviceOf(stream, section, full)),
  };
}

function deviceOf(stream: MigrationStream, section: StreamSection, full: boolean): unknown {
  const { name, instance, version, offset, payloadLength: bytes } = section;
  const header = { name, instance, version, offset, bytes };
  try {
    return { ...header, state: toJson(stream.decode(section), full) };
  } catch (error) {
    if (!(error instanceof StreamError)) throw error;
    return { ...header, note: error.reason, payload: toJson(stream.payload(section), full) };
  }
}

function toJson(value: DecodedValue, full: boolean): unknown {
  if (typeof value === "bigint") return jsonNumber(value);
  if (typeof value !== "object" || value === null) return value;
  if (value instanceof Uint8Array) return summarize("Uint8Array", value, full);
  if (Array.isArray(value)) return value.map((each) => toJson(each, full));
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, toJson(each, full)]));
}
