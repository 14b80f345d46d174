/** What all copies of this module in a process share. A package of macros may load another copy than the engine's. */
export interface Shared {
  /** The macros that have been spliced, by the name that stands for each until the engine expands it. */
  readonly macros: Map<string, object>;
  readonly names: WeakMap<object, string>;
  /** How often `undefined` has been spliced outside an optional group. */
  emptyHoles: number;
}

export const shared: Shared = ((globalThis as Record<symbol, Shared | undefined>)[Symbol.for("qderive.quote")] ??= {
  macros: new Map(),
  names: new WeakMap(),
  emptyHoles: 0,
});

export const SPLICED_MACRO = "qderive$macro";

/** The name by which generated code refers to a value, if that is a macro. */
export function nameOfMacro(value: object): string | undefined {
  const { macro, expand, on, builtin } = value as Record<string, unknown>;
  if (!/^(?:derive|attribute|call|decorator)$/.test(String(macro)) || !(expand ?? on ?? builtin)) return undefined;
  if (!shared.names.has(value)) {
    const name = `${SPLICED_MACRO}${shared.macros.size}`;
    shared.names.set(value, name);
    shared.macros.set(name, value);
  }
  return shared.names.get(value);
}
