export { esbuild as default } from "./bundlers/plugins.js";
