/** The statics that derives have written for an enum. They are kept under a hidden key, so that the enum's own keys do not change. */
export function staticsOf<Statics = Readonly<Record<string, unknown>>>(enumObject: object): Statics | undefined {
  return Reflect.get(enumObject, Symbol.for("qderive.statics")) as Statics | undefined;
}
