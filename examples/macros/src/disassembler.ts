import { memoize } from "./memoize.macro.js";

export class Disassembler {
  decoded = 0;

  @memoize
  nameOf(opcode: number): string {
    this.decoded++;
    return opcode === 0x80 ? "halt" : `inc r${opcode & 1}`;
  }
}
