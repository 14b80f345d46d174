import fc from "fast-check";

/** Small JSON values, from a few leaves and keys, so that many of them fit a small type. */
export function jsonOf(leaves, keys) {
  const leaf = fc.constantFrom(...leaves);
  return fc.letrec((tie) => ({
    json: fc.oneof(
      { maxDepth: 3 },
      leaf,
      leaf,
      fc.array(tie("json"), { maxLength: 3 }),
      tie("dictionary"),
      tie("dictionary"),
    ),
    dictionary: fc.dictionary(fc.constantFrom(...keys), fc.oneof(leaf, tie("json")), {
      maxKeys: 3,
      noNullPrototype: true,
    }),
  })).json;
}
