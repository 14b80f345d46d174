import { Flags } from "qderive";

/** @derive(Flags) */
export enum Access {
  Read = 1 << 0,
  Write = 1 << 1,
  Locked = 1 << 31,
}

export const access = Flags.union(Access, Access.Read, Access.Locked);
