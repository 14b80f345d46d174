import { includeBytes } from "./include-bytes.macro.js";

export const ROM = includeBytes("../rom.bin");
