import { withBql } from "../../../cells/bql.js";
import { descriptionOf, subjectOf, type Description, type MigrationHooks } from "../../description.js";
import { decodeFlat, encodeFlat, smallPayloadOf } from "./flat.js";
import { Input } from "./input.js";
import { InvalidError, refuse } from "../../invalid-error.js";
import { checkBytes, Output } from "./output.js";
import { Walk } from "../../walk.js";

/** The size of each class's last payload. The next is usually the same, and then needs one allocation and no copy. */
const lastSizes = /* @__PURE__ */ new WeakMap<object, number>();

function encode(object: object, target: Uint8Array, grows: boolean): Output {
  const output = new Output(object, target, grows);
  output.run(() => {
    const description = descriptionOf(object);
    output.notes = description.trees.notes?.(object);
    output.object(subjectOf(object), description);
    output.notes?.finish(output.bytes, output.length);
  });
  return output;
}

/** The bare bytes of an object's state, as QEMU writes a device, in a buffer of their own. */
export function encodePayload(object: object): Uint8Array<ArrayBuffer> {
  const small = smallPayloadOf(object);
  if (small) return small;
  const type = (object as object | undefined)?.constructor ?? InvalidError;
  const { bytes, length } = encode(object, new Uint8Array(lastSizes.get(type) ?? 0), true);
  lastSizes.set(type, length);
  return (length === bytes.length ? bytes : bytes.slice(0, length)) as Uint8Array<ArrayBuffer>;
}

/** Writes the bare bytes of an object's state at the start of `target`, and gives their length. */
export function encodePayloadInto(object: object, target: Uint8Array): number {
  const length = encodeFlat(object, target);
  return length < 0 ? encode(object, checkBytes(target), false).length : length;
}

/**
 * Restores an object in place from bare bytes. `versionId` is the version in which its own class was saved; the default
 * is the current one. Bytes that are refused leave the object as it was.
 */
export function decodePayload(object: object, bytes: Uint8Array, versionId?: number): void {
  if (!decodeFlat(object, bytes, versionId)) decode(object, bytes, versionId);
  else if ((object as MigrationHooks).postLoad) afterFlat(object);
}

function afterFlat(object: MigrationHooks): void {
  try {
    withBql(() => object.postLoad!((object.constructor as unknown as { vmstate: Description }).vmstate.version));
  } catch (error) {
    throw new Walk(object).failure(error);
  }
}

function decode(object: object, bytes: Uint8Array, versionId: number | undefined): void {
  const input = new Input(object, checkBytes(bytes));
  let source: object;
  let description: Description;
  try {
    description = descriptionOf(object);
    source = input.readObject(subjectOf(object), description, versionId ?? description.version);
    if (input.at < bytes.length) refuseRest(input, description);
  } catch (error) {
    throw input.failure(error);
  }
  if (!description.trees.load(object, source, input.origins, input)) decode(object, bytes, versionId);
}

function refuseRest(input: Input, description: Description): never {
  const name = input.peekSubsection(description);
  refuse(
    name
      ? `unknown subsection ${JSON.stringify(name)}`
      : `${input.bytes.length - input.at} trailing bytes at offset ${input.at}`,
  );
}
