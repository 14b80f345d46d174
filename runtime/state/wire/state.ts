import { descriptionOf, subjectOf, TYPE_KEY, type Description } from "../description.js";
import { refuse } from "../invalid-error.js";
import type { Loader } from "../engine/commit.js";
import { isObject, own, type Data } from "../../values/data.js";
import type { StateOptions, WireType } from "../wire-type.js";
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

/** An instance of a class that has a description: its fields and then its subsections, with no name or version. */
export function state<Owner, Key>(options: StateOptions<Owner, Key> = {}): WireType {
  const { factory, tagged } = options;

  const describe = (object: unknown): Description => describeAs(options, object);

  /** `name` is that of the saved class, where the save tells it. */
  function make(loader: Loader, live: unknown, name: string | undefined): Data {
    const declaredClass = options.class?.() as { vmstate?: Description } | undefined;
    const declared = declaredClass?.vmstate;
    const family =
      declared ??
      (isObject(live) ? descriptionOf(live).levels.find((level) => level.name === options.name) : undefined);
    const found = name === undefined ? declared : subclassNamed(family, name);
    const step = loader.place?.key;
    const made = factory
      ? factory(loader.owner as Owner, (typeof step === "object" ? step[0] : step) as Key, name)
      : found?.constructible && new ((found === declared ? declaredClass : found.type) as new () => unknown)();
    const liveName = isObject(made || live) ? descriptionOf(made || live).name : undefined;
    if (made && (name ?? liveName) === liveName) return made as Data;
    const wanted = JSON.stringify(name ?? options.name ?? "object");
    return refuse(
      liveName === undefined
        ? `the save has a ${wanted} here that the live state lacks, and none can be made: give the field a \`factory\``
        : `the save has another type here: ${wanted}, not "${liveName}"`,
    );
  }

  return wireType({
    layout: "state",
    form: { kind: "state", options },
    encode: (output, value) => output.object(subjectOf(value), describe(value)),
    decode(input, live) {
      const description = describe(live);
      input.decodeObject(subjectOf(live), description, description.version);
    },
    read(input, live) {
      const made = isObject(live) ? undefined : make(input, undefined, undefined);
      const description = describe(made ?? live);
      const source = input.readObject(subjectOf(made ?? live), description, description.version, made);
      return tag(source, description);
    },
    snapshot(saver, value, reuse) {
      const description = describe(value);
      return tag(saver.snapshotObject(subjectOf(value), description, reuse), description);
    },
    restore(loader, live, source) {
      const origin = loader.origins?.get(source as object);
      const tags = isObject(source) ? own(source, TYPE_KEY) : undefined;
      const held = isObject(live) ? descriptionOf(live) : undefined;
      const name =
        origin?.name ??
        ((Array.isArray(tags) ? tags.at(-1) : tags) as string | undefined) ??
        (held?.levels.some((level) => level.name === options.name) ? options.name : undefined);
      const suits = held !== undefined && (name === undefined || held.name === name);
      const object = suits ? (live as Data) : (origin?.made ?? make(loader, live, name));
      loader.restoreObject(subjectOf(object), describe(object), source);
      return object;
    },
  });

  /** The names are those of the class and of its bases, so that a union can tell its member. */
  function tag(source: Data, { name, levels }: Description): Data {
    if (tagged ?? (options.name !== undefined && name !== options.name))
      source[TYPE_KEY] = levels.map((level) => level.name);
    return source;
  }
}
