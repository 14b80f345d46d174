// A flat class has only primitives, and at most one buffer of its own. No object of it can be shared, made or someone else's, so
// its snapshots and payloads need no graph.

import { withBql } from "../../../cells/bql.js";
import { bytesOf, own, put, tagOf, type Binary, type Data } from "../../../values/data.js";
import { describe, descriptionOf, readField, writeField } from "../../description.js";
import type { MigrationHooks, StateSpec, Trees, VMStateDescription, VMStateField } from "../../description.js";
import { mismatch, refuse } from "../../invalid-error.js";
import { Saver } from "../../saver.js";
import { Walk } from "../../walk.js";
import { binaryOver, checkBinary } from "../../wire/buffers.js";

function checked({ name, type: declared }: VMStateField<Data>, value: unknown): unknown {
  let type = declared;
  while (type.pick) type = type.pick(value) ?? mismatch("a member of the union", value, name);
  return type.form.kind === "binary"
    ? checkBinary(value, type.form.name, type.form.length, name)
    : type.check!(value, name);
}

function copyOf(binary: Binary, room: unknown): unknown {
  const bytes = bytesOf(binary);
  const fits =
    tagOf(room) === tagOf(binary) &&
    (room as Binary).byteLength === bytes.length &&
    bytesOf(room as Binary).buffer !== bytes.buffer;
  if (fits) bytesOf(room as Binary).set(bytes);
  return fits ? room : binaryOver(tagOf(binary), bytes.slice());
}

const FLAT: Trees = {
  take(object, reuse) {
    const saver = new Saver(object);
    return saver.run(() => {
      const description = descriptionOf(object);
      const self = saver.open(object as Data, description);
      const state: Data = {};
      for (const field of description.fields) {
        const value = checked(field, readField(self, field));
        if (field.fixed) put(state, field.name, copyOf(value as Binary, reuse && own(reuse as Data, field.name)));
        else if (value !== undefined || !field.optional) put(state, field.name, value);
      }
      return state;
    });
  },

  load(object, source, origins) {
    const self = object as Data & MigrationHooks<object>;
    try {
      const description = descriptionOf(object);
      const { fields, keys, name } = description;
      const version = origins?.get(source)?.versions(description)?.get(description) ?? description.version;
      const values = fields.map((field) => {
        const value = checked(field, own(source as Data, field.name));
        const live = readField(self, field);
        if (field.fixed && (value as Uint8Array).length !== (live as Uint8Array).length)
          refuse(
            `the save has ${(value as Uint8Array).length} elements, and this ${tagOf(live)} has ${(live as Uint8Array).length}`,
            `${field.name}.length`,
          );
        if (!field.fixed && !field.set && !Object.is(value, live) && Object.isFrozen(self))
          refuse("this object is frozen, and the save has another state for it");
        return value;
      });
      for (const key of Object.keys(source)) if (!keys.has(key)) refuse(`"${name}" has no such field`, key);
      withBql(() => {
        self.validateMigratedState?.(source, version);
        self.preLoad?.();
      });
      fields.forEach((field, index) => {
        const live = readField(self, field);
        if (field.fixed) bytesOf(live as Binary).set(bytesOf(values[index] as Binary));
        else if (!Object.is(live, values[index])) writeField(self, field, values[index]);
      });
      withBql(() => self.postLoad?.(version));
      return true;
    } catch (error) {
      throw new Walk(object).failure(error);
    }
  },
};

/** Describes such a class, where it has no saved base, no subsection, and the same fields in all its versions. One that has functions gives `code`. */
export function flatStateOf<Self extends object>(
  type: { readonly prototype: Self },
  spec: StateSpec<Self>,
  code?: object,
): VMStateDescription {
  return describe(type, spec, code ? { ...FLAT, code } : FLAT);
}
