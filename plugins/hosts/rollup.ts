export { rollup as default } from "./bundlers/plugins.js";
