import { readFileSync } from "node:fs";
import { loadState, saveState, Timeline } from "qderive";
import { Chip8 } from "./chip8.js";
import { MAZE } from "./program.js";

const LAST_FRAME = 128;

const machine = new Chip8(MAZE);
const timeline = new Timeline(machine);
while (machine.frame < LAST_FRAME) {
  timeline.record();
  machine.runFrame();
}
const picture = String(machine.screen);
console.log(`${picture}\n\nRan ${LAST_FRAME} frames, and kept all of them in ${timeline.bytes} bytes.`);

function replay(what: string): void {
  const start = machine.frame;
  while (machine.frame < LAST_FRAME) machine.runFrame();
  const isSame = String(machine.screen) === picture;
  console.log(`${what} frame ${start}, and replayed to ${isSame ? "the same" : "ANOTHER"} screen.`);
  if (!isSame) process.exitCode = 1;
}

timeline.restore(timeline.moments[40]!);
const file = saveState(machine);
replay("Rewound to");

loadState(machine, file);
replay(`Loaded a save of ${file.length} bytes, at`);

loadState(machine, readFileSync(new URL("../data/version-1.save", import.meta.url)));
replay("Loaded a save of version 1, at");
