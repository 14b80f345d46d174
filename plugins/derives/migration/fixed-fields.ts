import { ident, quote, quoteSpanned, SCALARS, type Context, type Tokens } from "../../macro/api.js";
import { helper } from "../code.js";
import type { PlannedField } from "./plan-field.js";
import { scalarWire } from "./wire-primitives.js";

/** The statements that one field adds to each of three steps: to write it, to check its bytes, and to take them. */
export interface Steps {
  readonly encode: Tokens[];
  readonly check: Tokens[];
  readonly write: Tokens[];
}

/** Where a field of a fixed size is, in the object and in the bytes. */
export interface FixedPlace {
  readonly access: Tokens;
  readonly target: Tokens;
  readonly view: Tokens;
  readonly at: Tokens;
  /** Gives a name for its value. */
  readonly local: () => Tokens;
}

/** Adds the code of a scalar, a boolean, or a typed array of a fixed length. */
export function addFixedField(planned: PlannedField, place: FixedPlace, steps: Steps, cx: Context): void {
  const { access, target, view: bytes, at } = place;
  const { field, key, wire } = planned;
  const code = quoteSpanned(field);
  if (wire.inline === "bool") {
    steps.encode.push(code`${bytes}.setUint8(${at}, ${helper(cx, "bool")}.check(${access}, ${key}) ? 1 : 0);`);
    steps.check.push(code`${helper(cx, "checkBoolean")}(${bytes}.getUint8(${at}), ${key});`);
    steps.write.push(code`${target} = ${bytes}.getUint8(${at}) === 1;`);
  } else if (wire.inline) {
    const { view } = SCALARS[wire.inline];
    steps.encode.push(
      code`${bytes}.${ident`set${view}`}(${at}, ${scalarWire(wire.inline, cx).code}.check(${access}, ${key}));`,
    );
    steps.write.push(code`${target} = ${bytes}.${ident`get${view}`}(${at});`);
  } else {
    const { name, element } = planned.elements!;
    const { view, bits } = SCALARS[element];
    const { length } = planned.options;
    const value = place.local();
    const checked = code`${helper(cx, "checkBinary")}(${access}, ${name}, ${length}, ${key})`;
    const loop = code`for (let i = 0; i < ${length}; i++)`;
    const each = quote`${at} + ${bits / 8} * i`;
    steps.encode.push(
      code`const ${value} = ${checked};`,
      code`${loop} ${bytes}.${ident`set${view}`}(${each}, ${value}[i]!);`,
    );
    steps.check.push(code`${checked};`);
    steps.write.push(
      code`const ${value} = ${access};`,
      code`${loop} ${value}[i] = ${bytes}.${ident`get${view}`}(${each});`,
    );
  }
}
