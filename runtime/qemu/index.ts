export { QmpClient, type QmpConnectOptions, type QmpExecuteOptions } from "./qmp/client.js";
export { QmpConnectionError, QmpError } from "./qmp/errors.js";
export type { QmpCommand, QmpEvent, QmpGreeting, QmpMismatch, QmpTimestamp, QmpWaitOptions } from "./qmp/protocol.js";
export type { QmpTarget } from "./qmp/transport.js";
export type { DecodedState, DecodedValue } from "./stream/decode.js";
export { StreamError } from "./stream/error.js";
export { MigrationStream, type SectionName, type StreamOptions } from "./stream/migration-stream.js";
export type { RamBlock } from "./stream/ram.js";
export type { StreamSection } from "./stream/scan.js";
