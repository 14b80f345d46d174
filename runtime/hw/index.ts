export { BufferChardev, CharBackend, Chardev, type CharEvent, type CharHandlers } from "./chardev.js";
export { Clock, type ClockMigration } from "./clock.js";
export { InterruptSource, type InterruptSink } from "./irq.js";
export { log, setLogHandler, type LogCategory, type LogHandler } from "./log.js";
export { MemoryRegion, type AccessSize, type AccessSizes, type MemoryRegionOps } from "./memory-region.js";
export { SysBusDevice } from "./sysbus.js";
