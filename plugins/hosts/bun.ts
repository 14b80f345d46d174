export { bun as default } from "./bundlers/bun.js";
