import { descriptionOf, subjectOf, TYPE_KEY, type Description } from "../description.js";
import { refuse } from "../invalid-error.js";
import type { Input } from "../formats/payload/input.js";
import { isObject, type Data } from "../../values/data.js";
import { withKeys, type StateOptions, type WireType } from "../wire-type.js";
import { wireType } from "./define.js";

export function subclassNamed(description: Description | undefined, name: string): Description | undefined {
  if (!description || description.name === name) return description;
  for (const subclass of description.subclasses.values()) {
    const found = subclassNamed(subclass, name);
    if (found) return found;
  }
  return undefined;
}

/** The description of an object in a place with these options. */
export function describeAs({ name, typeArguments }: StateOptions<never, never>, object: unknown): Description {
  const description = descriptionOf(object);
  // A generic subclass has parameters of its own, which the declared class's arguments do not tell.
  const isDeclared = typeArguments && description.name === (name ?? description.name);
  return (isDeclared && description.instantiate?.(typeArguments)) || description;
}

/** Refuses an object that cannot be made. `liveName` is the saved name of the class that is there instead. */
export function refuseLacking(name: string | undefined, liveName = name): never {
  refuse(
    liveName === name
      ? `the save has ${name ? `a "${name}"` : "an object"} here that the live state lacks, and none can be made: give the field a \`factory\``
      : `the save has another type here: "${name!}", not "${liveName!}"`,
  );
}

/** Whether the snapshot of an instance has to name its class, in a place with these options. */
export function isTagged({ tagged, name }: StateOptions<never, never>, description: Description): boolean {
  return tagged ?? (name !== undefined && description.name !== name);
}

/** An instance of a class that has a description: its fields and then its subsections, with no name or version. */
export function state<Owner, Key>(options: StateOptions<Owner, Key> = {}): WireType {
  /** A payload does not name the class, so it is read as that of the object which is to take it. */
  function make({ owner, place }: Input): Data {
    const declared = options.class?.() as { vmstate?: Description } | undefined;
    const key = typeof place?.key === "object" ? place.key[0] : place?.key;
    const made = options.factory
      ? options.factory(owner as Owner, key as Key, undefined)
      : declared?.vmstate?.constructible && new (declared as new () => unknown)();
    return (made as Data | undefined) || refuseLacking(options.name ?? "object");
  }

  return wireType({
    layout: "state",
    form: {
      kind: "state",
      options: withKeys("name class factory typeArguments tagged", options),
      guess: { names: options.name === undefined ? [] : [options.name], isGuessed: true },
    },
    encode: (output, value) => output.object(subjectOf(value), describeAs(options, value)),
    read(input, live) {
      const made = isObject(live) ? undefined : make(input);
      const description = describeAs(options, made ?? live);
      const source = input.readObject(subjectOf(made ?? live), description, description.version, made);
      // The names are those of the class and of its bases, so that a union can tell its member.
      if (isTagged(options, description)) source[TYPE_KEY] = [...description.names];
      return source;
    },
  });
}
