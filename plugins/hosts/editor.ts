export { editorPlugin as default } from "./editor/plugin.js";
