declare global {
  /** Each enum to which a user's derive has given statics, with their type. Generated code adds to it. */
  // eslint-disable-next-line @typescript-eslint/no-empty-object-type
  interface QderiveEnumStatics {}
}

type Known = QderiveEnumStatics[keyof QderiveEnumStatics];
type EnumOf<Entry> = Entry extends readonly [infer Enum, unknown] ? Enum : never;
type StaticsOf<Enum, Entry> = Entry extends readonly [infer Own, infer Statics]
  ? [Own, Enum] extends [Enum, Own]
    ? Statics
    : never
  : never;

/** The statics that derives have written for an enum. They are kept under a hidden key, so that the enum's own keys do not change. */
export function staticsOf<Enum extends EnumOf<Known>>(enumObject: Enum): StaticsOf<Enum, Known>;
export function staticsOf<Statics = Readonly<Record<string, unknown>>>(enumObject: object): Statics | undefined;
export function staticsOf(enumObject: object): unknown {
  return Reflect.get(enumObject, Symbol.for("qderive.statics")) as unknown;
}
