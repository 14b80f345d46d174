import { delimiter, dirname, join } from "node:path";
import { toolchainPath } from "../support/sample.js";

export const newest = (path) => join(toolchainPath("newest"), "node_modules", path);
export const NEWEST_NODE = newest("node/bin/node");
export const NODES = [process.execPath, NEWEST_NODE];

/** An environment in which `node` is that one. */
export const under = (executable) => ({
  PATH: dirname(executable) + delimiter + process.env.PATH,
  NEXT_TELEMETRY_DISABLED: "1",
  DENO_NO_UPDATE_CHECK: "1",
  DO_NOT_TRACK: "1",
  NO_COLOR: "1",
});
