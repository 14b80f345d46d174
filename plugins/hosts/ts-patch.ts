export { transformProgram as default } from "./typescript/transformer.js";
