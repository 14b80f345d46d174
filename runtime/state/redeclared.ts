import type { Description, Section, StateSpec } from "./description.js";
import type { WireType } from "./wire-type.js";

/** For a class that gives some fields of its bases a type with more in it. Each stays in its place among its base's fields. */
export function redeclared(types: Readonly<Record<string, WireType>>): NonNullable<StateSpec<never>["redeclared"]> {
  function retype<Each extends Section>(section: Each): Each {
    const subsections = section.subsections.map(retype);
    return {
      ...section,
      fields: section.fields.map((field) =>
        Object.hasOwn(types, field.name) ? { ...field, type: types[field.name]! } : field,
      ),
      subsections,
      optional: subsections.flatMap((each) => [each, ...each.optional]),
    };
  }
  return (level) => retype(level as Description);
}
