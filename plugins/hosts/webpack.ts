export { webpack as default } from "./bundlers/plugins.js";
