import assert from "node:assert/strict";
import { fromJson, fromQObject, toJson } from "qderive";
import * as subjects from "../dist/records.js";
import { race, report } from "../support/measure.js";
import { loopOf, orderSchema, SHAPES } from "../support/records.js";

/** V8 joins the pieces of a string when it is first read, which is part of the cost. */
const whole = (text) => (text.charCodeAt(text.length >> 1), text);

for (const [index, shape] of SHAPES.entries()) {
  const [type, assertAndClone, texts] = [subjects[shape.type], subjects.assertAndClone[shape.type], shape.texts()];
  const inputs = texts.map((text) => JSON.parse(text));
  const [field] = Object.keys(inputs[1]);
  for (const read of [(input) => fromQObject(type, input), assertAndClone]) {
    assert.deepEqual(read(inputs[1]), inputs[1]);
    assert.notEqual(read(inputs[1]), inputs[1]);
    assert.throws(() => read({ ...inputs[1], [field]: [] }));
  }
  assert.equal(toJson(type, inputs[1]), texts[1]);

  const samples = {
    ...race({
      read: loopOf((at) => fromQObject(type, inputs[at])),
      typia: loopOf((at) => assertAndClone(inputs[at])),
      ...(index === 0 && { zod: loopOf((at) => orderSchema.parse(inputs[at])) }),
    }),
    ...race({
      write: loopOf((at) => whole(toJson(type, inputs[at]))),
      stringify: loopOf((at) => whole(JSON.stringify(inputs[at]))),
    }),
    ...(index === 0 &&
      race({ json: loopOf((at) => fromJson(type, texts[at])), parse: loopOf((at) => JSON.parse(texts[at])) })),
  };
  report(`\`fromQObject\` on ${shape.title}`, samples.read, "typia's `assertClone`", samples.typia, 1);
  if (samples.zod) report("The same", samples.read, "zod", samples.zod, 0.5);
  if (samples.json) report("`fromJson` of the same", samples.json, "`JSON.parse` alone", samples.parse, 1.3);
  report("`toJson` of the same", samples.write, "`JSON.stringify`", samples.stringify, 0.9);
}
