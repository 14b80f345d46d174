import { comptime } from "qderive";
import { show, traced } from "./calls.macro.js";

const SQUARES = comptime(() => Uint8Array.from({ length: 8 }, (_, n) => n * n));

export class Cpu {
  @traced
  step(): string {
    return show(SQUARES[3]);
  }
}
