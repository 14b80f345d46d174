export { vite as default } from "./bundlers/plugins.js";
