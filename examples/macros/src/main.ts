import { Cpu } from "./cpu.js";
import { Disassembler } from "./disassembler.js";
import { PARITY } from "./parity.js";
import { ROM } from "./rom.js";

const [cpu, disassembler] = [new Cpu(), new Disassembler()];
for (const opcode of ROM) cpu.step(opcode);
console.log(Array.from(ROM, (opcode) => disassembler.nameOf(opcode)).join("; "));
console.log(`r0 = ${cpu.registers[0]}, parity ${PARITY[cpu.registers[0]!]}, ${disassembler.decoded} decoded`);
