import type { Span } from "../quote/token.js";

/** The kinds of fault in a schema, with their codes. */
export const FAULTS = {
  syntax: "QD6001",
  directive: "QD6002",
  form: "QD6003",
  name: "QD6004",
  clash: "QD6005",
  type: "QD6006",
} as const;

/** The first fault in a schema, which ends the reading. */
export class SchemaFault extends Error {
  constructor(
    readonly kind: keyof typeof FAULTS,
    readonly span: Span,
    message: string,
    readonly help?: string,
    readonly related?: { readonly at: Span; readonly message: string },
  ) {
    super(message);
  }
}
