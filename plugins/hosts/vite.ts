export { vite as default } from "./bundlers/vite.js";
