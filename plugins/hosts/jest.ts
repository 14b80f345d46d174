export { jestTransformer as default } from "./babel/jest.js";
