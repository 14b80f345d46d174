// The formats of `@serde({ format })`. Each is one pattern, which JSON Schema is given too. So each uses only what all engines of regular
// expressions read alike, and none can match a text in two ways for more than a bounded stretch, so its time is linear.

export interface Format {
  /** What a message calls its values. */
  readonly noun: string;
  readonly pattern: string;
  /** A longer string is refused before the pattern is tried. */
  readonly maxLength: number | undefined;
  test(text: string): boolean;
}

function format(noun: string, sourceOf: () => string, maxLength?: number): Format {
  const pattern = `^${sourceOf()}$`;
  const whole = new RegExp(pattern);
  return { noun, pattern, maxLength, test: (text) => text.length <= (maxLength ?? Infinity) && whole.test(text) };
}

const HEX = "[0-9A-Fa-f]";
const LABEL = "[0-9A-Za-z](?:[0-9A-Za-z-]{0,61}[0-9A-Za-z])?";
const OCTET = "(?:25[0-5]|2[0-4][0-9]|1[0-9][0-9]|[1-9]?[0-9])";
const ATOM = "[0-9A-Za-z!#$%&'*+/=?^_`{|}~-]+";

const ipv4 = (): string => `${OCTET}(?:\\.${OCTET}){3}`;

/** Eight groups, of which `::` stands for one or more, and an IPv4 address for the last two. */
function ipv6(): string {
  const group = `${HEX}{1,4}`;
  const upTo = (count: number): string => (count === 0 ? "" : `(?:${group}(?::${group}){0,${count - 1}})?`);
  const heads = [
    `(?:${group}:){6}`,
    ...[0, 1, 2, 3, 4, 5].map((count) => `${upTo(count)}::(?:${group}:){${5 - count}}`),
  ];
  return `(?:(?:${heads.join("|")})(?:${group}:${group}|${ipv4()})|${upTo(6)}::${group}|${upTo(7)}::)`;
}

function date(): string {
  const fourth = "(?:0[48]|[2468][048]|[13579][26])";
  const days = "(?:0[1-9]|1[0-2])-(?:0[1-9]|1[0-9]|2[0-8])|(?:0[13-9]|1[0-2])-(?:29|30)|(?:0[13578]|1[02])-31";
  return `(?:[0-9]{4}-(?:${days})|(?:[0-9]{2}${fourth}|(?:00|${fourth})00)-02-29)`;
}

function dateTime(): string {
  const clock = "(?:[01][0-9]|2[0-3]):[0-5][0-9]";
  return `${date()}[Tt]${clock}:[0-5][0-9](?:\\.[0-9]+)?(?:[Zz]|[+-]${clock})`;
}

/** An absolute URI of RFC 3986, with something after its scheme. */
function uri(): string {
  const char = (more: string): string => `(?:[0-9A-Za-z._~!$&'()*+,;=${more}-]|%${HEX}{2})`;
  const [path, rest] = [char(":@/"), char(":@/?")];
  const authority = `//(?:${char(":")}*@)?(?:\\[${ipv6()}\\]|${char("")}*)(?::[0-9]*)?(?:/${path}*)?`;
  return `[A-Za-z][0-9A-Za-z+.-]*:(?:${authority}|/?${char(":@")}${path}*|/)(?:\\?${rest}*)?(?:#${rest}*)?`;
}

export const emailFormat: Format = /* @__PURE__ */ format(
  "an email address",
  () => `${ATOM}(?:\\.${ATOM})*@${LABEL}(?:\\.${LABEL})+`,
  254,
);
export const uuidFormat: Format = /* @__PURE__ */ format("a UUID", () => `${HEX}{8}(?:-${HEX}{4}){3}-${HEX}{12}`);
export const uriFormat: Format = /* @__PURE__ */ format("an absolute URI", uri, 65_536);
export const hostnameFormat: Format = /* @__PURE__ */ format("a host name", () => `${LABEL}(?:\\.${LABEL})*\\.?`, 253);
export const ipv4Format: Format = /* @__PURE__ */ format("an IPv4 address", ipv4);
export const ipv6Format: Format = /* @__PURE__ */ format("an IPv6 address", ipv6);
export const dateFormat: Format = /* @__PURE__ */ format("a date, such as 2030-12-31", date);
export const dateTimeFormat: Format = /* @__PURE__ */ format(
  "a time with its zone, such as 2030-12-31T23:59:00Z",
  dateTime,
);
