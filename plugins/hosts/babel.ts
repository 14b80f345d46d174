export { babelPreset as default } from "./babel/plugin.js";
