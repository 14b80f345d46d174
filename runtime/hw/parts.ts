/** @internal The key under which a device shows its parts to a server. A name could clash with one of a subclass. */
export const PARTS: unique symbol = /* @__PURE__ */ Symbol.for("qderive.parts");
