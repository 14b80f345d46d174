import type { u16 } from "qderive";

/** @derive(Deserialize) @serde({ denyUnknownFields: true }) */
export interface Server {
  /** @serde({ default: () => 4444 }) */
  port: u16;
  listen: { type: "unix"; path: string } | { type: "fd"; fd: number };
}
