import { tryFrom } from "qderive";

/** @derive(TryInto) @repr(u8) */
export enum Parity {
  None,
  Odd,
  Even = 3,
}

export const parity = tryFrom(Parity, 3);
