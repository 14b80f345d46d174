import { printRow } from "../support/measure.js";
import { PROGRAMS, runtimeIn } from "../support/sizes.js";

for (const { name, source, target } of PROGRAMS) {
  const { bytes } = await runtimeIn(source);
  printRow(
    `Bundle: ${name}`,
    `${bytes} bytes`,
    "",
    "",
    "",
    ...(target ? [`${target} bytes`, bytes <= target ? "met" : "**missed**"] : ["", ""]),
  );
}
