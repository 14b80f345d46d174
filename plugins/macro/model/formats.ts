import * as formats from "../../../runtime/serde/formats.js";

/** What a string has to be for one `format` of `@serde`. */
export interface StringFormat {
  /** The source of a regular expression, with its anchors. */
  readonly pattern: string;
  readonly maxLength: number | undefined;
}

export const STRING_FORMATS: ReadonlyMap<string, StringFormat> = new Map([
  ["email", formats.emailFormat],
  ["uuid", formats.uuidFormat],
  ["uri", formats.uriFormat],
  ["hostname", formats.hostnameFormat],
  ["ipv4", formats.ipv4Format],
  ["ipv6", formats.ipv6Format],
  ["date", formats.dateFormat],
  ["date-time", formats.dateTimeFormat],
]);
