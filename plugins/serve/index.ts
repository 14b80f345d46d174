export { replay, type ReplayOptions, type ReplayResult } from "./replay.js";
export { serve, type ServeOptions, type Server } from "./server.js";
