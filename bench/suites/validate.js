import assert from "node:assert/strict";
import { fromQObject, validate } from "qderive";
import { z } from "zod";
import { Order, SignUp } from "../dist/records.js";
import { race, report } from "../support/measure.js";
import { loopOf, order, orderSchema } from "../support/records.js";
import { times } from "../support/tools.js";

const signUpSchema = z.object({
  name: z.string().min(2).max(40),
  email: z.email(),
  password: z.string().min(10),
  age: z.number().min(13).optional(),
});
const signUp = (at) => ({
  name: `User ${at}`,
  email: `user${at}@example.org`,
  password: `password ${at}`,
  age: 20 + at,
});
const inputsOf = (make) => times(256, (at) => JSON.parse(JSON.stringify(make(at))));

for (const [title, type, make] of [
  ["a nested record", Order, order],
  ["a form with constraints", SignUp, signUp],
]) {
  const inputs = inputsOf(make);
  assert.deepEqual(validate(type, inputs[1]), { value: inputs[1] });
  const { ours, plain } = race({
    ours: loopOf((at) => validate(type, inputs[at]).value),
    plain: loopOf((at) => fromQObject(type, inputs[at])),
  });
  report(`\`validate\` of ${title} that is valid`, ours, "`fromQObject`", plain, 1.1);
}

const spoiled = (value, every) => ({
  ...value,
  lines: value.lines.map((line, at) => (at % every === every - 1 ? { ...line, price: "free" } : line)),
});
for (const [title, type, schema, make] of [
  ["the record, with one fault in its last line", Order, orderSchema, (at) => spoiled(order(at), 5)],
  ["the form, with four faults", SignUp, signUpSchema, (at) => ({ name: "A", email: `user${at}`, age: 7 })],
  ["the record, with no customer", Order, orderSchema, (at) => ({ ...order(at), customer: null })],
  ["a record with a fault in each of 100 lines", Order, orderSchema, (at) => spoiled(order(at, 100), 1)],
]) {
  const inputs = inputsOf(make);
  const contenders = {
    ours: (at) => validate(type, inputs[at]).issues,
    zod: (at) => schema.safeParse(inputs[at]).error.issues,
  };
  assert.deepEqual(...Object.values(contenders).map((each) => each(1).map(({ path }) => path)));
  const { ours, zod } = race({ ours: loopOf(contenders.ours), zod: loopOf(contenders.zod) });
  report(`The issues of ${title}`, ours, "zod's `safeParse`", zod, 1);
}
