export * from "./api.js";
export { checkSource, expandSource, type CheckedSource } from "./testing.js";
