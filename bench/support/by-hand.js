// What a careful programmer would write for the types in subjects/records.ts. It trusts the types, and knows no cycle.

const mix = (hash, part) => {
  const product = Math.imul(hash ^ part, 0x9e3779b1);
  return product ^ (product >>> 15);
};
const float = new Float64Array(1);
const words = new Int32Array(float.buffer);
const number = (value) => ((value | 0) === value ? value : ((float[0] = value), mix(words[1], words[0])));

function text(value) {
  let hash = value.length;
  for (let at = 0; at < value.length; at++) hash = mix(hash, value.charCodeAt(at));
  return hash;
}

const point = ({ x, y }) => mix(number(x), number(y));

export const hash = {
  Order({ id, status, customer: { name, email, address }, lines, tags }) {
    let all = mix(mix(mix(number(id), text(status)), text(name)), email === null ? 0 : text(email));
    all = mix(mix(mix(all, text(address.street)), text(address.city)), text(address.zip ?? ""));
    for (const line of lines)
      all = mix(mix(mix(mix(all, text(line.sku)), number(line.quantity)), number(line.price)), +line.gift);
    for (const tag of tags) all = mix(all, text(tag));
    return all;
  },
  Drawing({ title, figures }) {
    let all = text(title);
    for (const each of figures) {
      all = mix(all, text(each.kind));
      if (each.kind === "circle") all = mix(mix(all, point(each.centre)), number(each.radius));
      else if (each.kind === "label") all = mix(mix(all, point(each.at)), text(each.text));
      else {
        for (const step of each.steps) all = mix(all, number(step));
        all = mix(all, +each.closed);
      }
    }
    return all;
  },
  Folder({ name, size, hidden, children }) {
    let all = mix(mix(text(name), number(size)), +hidden);
    for (const child of children) all = mix(all, hash.Folder(child));
    return all;
  },
};

const numbers = (a, b) => (a < b ? -1 : a > b ? 1 : 0);
const texts = (a, b) => (a === b ? 0 : a < b ? -1 : 1);
const maybe = (a, b) => (a === b ? 0 : a == null ? -1 : b == null ? 1 : a < b ? -1 : 1);
const points = (a, b) => numbers(a.x, b.x) || numbers(a.y, b.y);
const lines = (a, b) =>
  texts(a.sku, b.sku) || numbers(a.quantity, b.quantity) || numbers(a.price, b.price) || a.gift - b.gift;

function figures(a, b) {
  if (a.kind !== b.kind) return texts(a.kind, b.kind);
  if (a.kind === "circle") return points(a.centre, b.centre) || numbers(a.radius, b.radius);
  if (a.kind === "label") return points(a.at, b.at) || texts(a.text, b.text);
  let order = a.closed - b.closed;
  for (let at = 0; !order && at < a.steps.length && at < b.steps.length; at++)
    order = numbers(a.steps[at], b.steps[at]);
  return order || numbers(a.steps.length, b.steps.length);
}

export const compare = {
  Order(a, b) {
    const [x, y] = [a.customer, b.customer];
    let order = numbers(a.id, b.id) || texts(a.status, b.status) || texts(x.name, y.name) || maybe(x.email, y.email);
    order ||= texts(x.address.street, y.address.street) || texts(x.address.city, y.address.city);
    order ||= maybe(x.address.zip, y.address.zip);
    for (let at = 0; !order && at < a.lines.length && at < b.lines.length; at++)
      order = lines(a.lines[at], b.lines[at]);
    order ||= numbers(a.lines.length, b.lines.length);
    for (let at = 0; !order && at < a.tags.length && at < b.tags.length; at++) order = texts(a.tags[at], b.tags[at]);
    return order || numbers(a.tags.length, b.tags.length);
  },
  Drawing(a, b) {
    let order = texts(a.title, b.title);
    for (let at = 0; !order && at < a.figures.length && at < b.figures.length; at++)
      order = figures(a.figures[at], b.figures[at]);
    return order || numbers(a.figures.length, b.figures.length);
  },
  Folder(a, b) {
    let order = texts(a.name, b.name) || numbers(a.size, b.size) || a.hidden - b.hidden;
    for (let at = 0; !order && at < a.children.length && at < b.children.length; at++)
      order = compare.Folder(a.children[at], b.children[at]);
    return order || numbers(a.children.length, b.children.length);
  },
};

export class Key {
  x = 0;
  y = 0;
  name = "";
  live = false;

  clone() {
    const copy = new Key();
    copy.x = this.x;
    copy.y = this.y;
    copy.name = this.name;
    copy.live = this.live;
    return copy;
  }
  equals(other) {
    return (
      other instanceof Key &&
      this.x === other.x &&
      this.y === other.y &&
      this.name === other.name &&
      this.live === other.live
    );
  }
  hashCode() {
    return mix(mix(mix(number(this.x), number(this.y)), text(this.name)), +this.live);
  }
  compare(other) {
    return (
      numbers(this.x, other.x) || numbers(this.y, other.y) || texts(this.name, other.name) || this.live - other.live
    );
  }
}

export class Release {
  name;
  major;
  minor;
  label;

  constructor(name, major, minor, label) {
    this.name = name;
    this.major = major;
    this.minor = minor;
    this.label = label;
  }
  clone() {
    return new Release(this.name, this.major, this.minor, this.label);
  }
  equals(other) {
    return (
      other instanceof Release &&
      this.name === other.name &&
      this.major === other.major &&
      this.minor === other.minor &&
      this.label === other.label
    );
  }
  hashCode() {
    return mix(mix(mix(text(this.name), number(this.major)), number(this.minor)), text(this.label ?? ""));
  }
  compare(other) {
    return (
      texts(this.name, other.name) ||
      numbers(this.major, other.major) ||
      numbers(this.minor, other.minor) ||
      maybe(this.label, other.label)
    );
  }
}
