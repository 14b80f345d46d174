export { babelPlugin as default } from "./babel/plugin.js";
