import type { u16, u64 } from "qderive";

/** @derive(Serialize) @serde({ renameAll: "kebab-case" }) */
export interface Disk {
  nodeName: string;
  sizeBytes: u64;
  queues?: u16[];
}
