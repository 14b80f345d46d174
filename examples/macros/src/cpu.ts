import { seq } from "./seq.macro.js";

export class Cpu {
  readonly registers = new Uint8Array(2);

  /** Whether the opcode was one that counts a register up. */
  step(opcode: number): boolean {
    seq(opcode, 0x10, 0x12, (n) => {
      this.registers[n & 1]!++;
      return true;
    });
    return false;
  }
}
