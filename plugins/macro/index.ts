export * from "./api.js";
export { expandSource } from "./testing.js";
