// Values of the types in subjects/records.ts, each as JSON, so that every contender gets objects of its own.
import { z } from "zod";
import { times } from "./tools.js";

export const order = (id, lines = 5) => ({
  id,
  status: ["open", "paid", "sent"][id % 3],
  customer: {
    name: `Customer ${id}`,
    email: id % 2 ? `c${id}@example.org` : null,
    address: { street: `${id} High Street`, city: "Springfield", zip: `${1000 + id}` },
  },
  lines: times(lines, (line) => ({
    sku: `sku-${id}-${line}`,
    quantity: line + 1,
    price: id + line + 0.25,
    gift: line === 0,
  })),
  tags: ["new", `batch-${id}`],
});

export const orderSchema = z.object({
  id: z.number(),
  status: z.enum(["open", "paid", "sent"]),
  customer: z.object({
    name: z.string(),
    email: z.string().nullable(),
    address: z.object({ street: z.string(), city: z.string(), zip: z.string().optional() }),
  }),
  lines: z.array(z.object({ sku: z.string(), quantity: z.number(), price: z.number(), gift: z.boolean() })),
  tags: z.array(z.string()),
});

const figure = (id, at) =>
  [
    { kind: "circle", centre: { x: id, y: at }, radius: at + 0.5 },
    { kind: "path", steps: times(6, (step) => id + step), closed: at > 2 },
    { kind: "label", at: { x: at, y: id }, text: `Label ${id}` },
  ][at % 3];

const drawing = (id) => ({ title: `Drawing ${id}`, figures: times(6, (at) => figure(id, at)) });

const folder = (id, depth = 2) => ({
  name: `folder-${id}-${depth}`,
  size: id * 512 + depth,
  hidden: id % 5 === 0,
  children: depth > 0 ? times(2, (at) => folder(id + at, depth - 1)) : [],
});

/** Each shape of data: its type's name, and 256 values as text. */
export const SHAPES = [
  ["a nested record", "Order", order],
  ["a list of tagged unions", "Drawing", drawing],
  ["a recursive tree", "Folder", folder],
  ["a record with 1,000 lines", "Order", (id) => order(id, 1000)],
].map(([title, type, make]) => ({ title, type, texts: () => times(256, (id) => JSON.stringify(make(id))) }));

/** A loop that calls `work` with each index in turn, and keeps each result for a while, so that the engine has to make it. */
export function loopOf(work) {
  // Each loop is a function of its own, as a caller in a program is.
  const body = "for (let call = 0; call < count; call++) kept[call & 15] = work(call & 255);";
  return new Function("work", "kept", `return (count) => { ${body} }; // ${loops++}`)(
    work,
    times(16, () => ({})),
  );
}
let loops = 0;
