// Runs the machine of examples/rewind, with a slider through its moments.

import { Timeline } from "qderive";
import { Chip8 } from "../../examples/rewind/src/chip8.js";
import { MAZE } from "../../examples/rewind/src/program.js";

/** The frame at which the maze fills the screen. */
const LAST_FRAME = 128;
const FRAME_MILLISECONDS = 1000 / 30;

const canvas = document.querySelector<HTMLCanvasElement>("#screen")!;
const slider = document.querySelector<HTMLInputElement>("#moment")!;
const button = document.querySelector<HTMLButtonElement>("#run")!;
const state = document.querySelector("#state")!;

const machine = new Chip8(MAZE);
const timeline = new Timeline(machine);
let timer: number | undefined;

function show(): void {
  const image = new ImageData(canvas.width, canvas.height);
  machine.screen.pixels.forEach((pixel, at) =>
    image.data.set(pixel ? [143, 220, 169, 255] : [20, 23, 28, 255], 4 * at),
  );
  canvas.getContext("2d")!.putImageData(image, 0, 0);
  slider.max = String(timeline.moments.length - 1);
  slider.value = String(machine.frame);
  button.textContent = timer === undefined ? "Run on" : "Pause";
  button.disabled = machine.frame === LAST_FRAME;
  const kept = `${timeline.moments.length} moments take ${Math.ceil(timeline.bytes / 1024)} KiB`;
  const end = button.disabled ? " The run has ended: drag the slider to go back." : "";
  state.textContent = `Frame ${machine.frame}, at address 0x${machine.pc.toString(16)}. ${kept}.${end}`;
}

function pause(): void {
  window.clearInterval(timer);
  timer = undefined;
}

function run(): void {
  timer = window.setInterval(() => {
    machine.runFrame();
    // A frame that is run again has its moment already.
    if (machine.frame === timeline.moments.length) timeline.record();
    if (machine.frame === LAST_FRAME) pause();
    show();
  }, FRAME_MILLISECONDS);
}

slider.addEventListener("input", () => {
  pause();
  timeline.restore(timeline.moments[slider.valueAsNumber]!);
  show();
});
button.addEventListener("click", () => {
  if (timer === undefined) run();
  else pause();
  show();
});

timeline.record();
run();
show();
