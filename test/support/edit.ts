// The edit that a cache misses: a type that a derive reads changes, in a file that the program never loads.
import { expect } from "vitest";

export const EDITED = {
  "src/widths.ts":
    'import type { u8, u16 } from "qderive";\nexport interface Widths { level: u8; short: u8; other: u16 }\n',
  // The resolver reads the first field, and the checker the second.
  "src/timer.ts": `import { derive, encodePayload, ToMigrationState } from "qderive";
import type { Widths } from "./widths";

@derive(ToMigrationState)
export class Timer {
  level: Widths["level"] = 1;
  again: Extract<Widths["level"] | string, number> = 1;
}

export function report(): string {
  const state: TimerMigration = new Timer().toMigrationState();
  return "bytes=" + String(encodePayload(new Timer()).length * state.level);
}
`,
  "src/main.ts": 'import { report } from "./timer";\n\nconsole.log(report());\n',
};

/** Builds and runs with `output`, makes the edit, and does so again. */
export async function expectCurrent(project, output) {
  expect(await output()).toContain("bytes=2");
  project.edit("src/widths.ts", "level: u8", "level: u16");
  expect(await output()).toContain("bytes=4");
}
