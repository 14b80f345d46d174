import { readFileSync } from "node:fs";
import { loadState, saveState } from "qderive";
import { Chip8 } from "./chip8.js";
import { MAZE } from "./program.js";

const LAST_FRAME = 128;

const machine = new Chip8(MAZE);
const history: Uint8Array[] = [];
while (machine.frame < LAST_FRAME) {
  history.push(saveState(machine));
  machine.runFrame();
}
const picture = String(machine.screen);
console.log(`${picture}\n\nRan ${LAST_FRAME} frames, and saved each in ${history[0]!.length} bytes.`);

function replayFrom(save: Uint8Array, what: string): void {
  loadState(machine, save);
  const start = machine.frame;
  while (machine.frame < LAST_FRAME) machine.runFrame();
  const isSame = String(machine.screen) === picture;
  console.log(`${what} frame ${start}, and replayed to ${isSame ? "the same" : "ANOTHER"} screen.`);
  if (!isSame) process.exitCode = 1;
}

replayFrom(history[40]!, "Rewound to");
replayFrom(readFileSync(new URL("../data/version-1.save", import.meta.url)), "Loaded a save of version 1, at");
