import assert from "node:assert/strict";
import { fromJson, fromQObject } from "qderive";
import { z } from "zod";
import { assertAndClone, Order } from "../dist/records.js";
import { race, report } from "../support/measure.js";
import { times } from "../support/tools.js";

const schema = z.object({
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

const texts = times(256, (id) =>
  JSON.stringify({
    id,
    status: ["open", "paid", "sent"][id % 3],
    customer: {
      name: `Customer ${id}`,
      email: id % 2 ? `c${id}@example.org` : null,
      address: { street: `${id} High Street`, city: "Springfield", zip: `${1000 + id}` },
    },
    lines: times(5, (line) => ({
      sku: `sku-${id}-${line}`,
      quantity: line + 1,
      price: id + line + 0.25,
      gift: line === 0,
    })),
    tags: ["new", `batch-${id}`],
  }),
);
const inputs = texts.map((text) => JSON.parse(text));

for (const read of [
  (input) => fromQObject(Order, input),
  assertAndClone,
  (input) => schema.parse(input),
  (input) => fromJson(Order, JSON.stringify(input)),
]) {
  assert.deepEqual(read(inputs[1]), inputs[1]);
  assert.notEqual(read(inputs[1]).lines[0], inputs[1].lines[0]);
  assert.throws(() => read({ ...inputs[1], lines: [{ ...inputs[1].lines[0], gift: 1 }] }));
}

// Each result is kept for a while, so that the engine cannot leave out making it.
const kept = Array(256);
const samples = race({
  ours(count) {
    for (let call = 0; call < count; call++) kept[call & 255] = fromQObject(Order, inputs[call & 255]);
  },
  typia(count) {
    for (let call = 0; call < count; call++) kept[call & 255] = assertAndClone(inputs[call & 255]);
  },
  zod(count) {
    for (let call = 0; call < count; call++) kept[call & 255] = schema.parse(inputs[call & 255]);
  },
  json(count) {
    for (let call = 0; call < count; call++) kept[call & 255] = fromJson(Order, texts[call & 255]);
  },
  parse(count) {
    for (let call = 0; call < count; call++) kept[call & 255] = JSON.parse(texts[call & 255]);
  },
});
report("`fromQObject` on a nested record", samples.ours, "typia's `assertClone`", samples.typia, 1.2);
report("The same", samples.ours, "zod", samples.zod, 0.5);
report("`fromJson` with no 64-bit field", samples.json, "`JSON.parse` alone", samples.parse, 1.3);
