// The edits that each watcher of a running program has to see.
import { expect, onTestFinished, vi } from "vitest";
import { start } from "./project.js";
import { AFTER_MACRO_EDIT, RESULT } from "./sample.js";

/** Edits a source, a file of types and a macro's import, and half types a file that the program never loads. */
export async function expectRestarts(sample, executable, args) {
  const { child, seen } = start(executable, args, { cwd: sample.directory });
  onTestFinished(() => child.kill());
  let from = 0;
  async function shows(text, files = {}) {
    // Nothing tells when a watcher has started, so an edit is saved until it is seen.
    let polls = 0;
    await vi.waitFor(
      () => {
        if (polls++ % 40 === 0) sample.write(files);
        expect(seen.output.slice(from)).toContain(text);
      },
      { timeout: 60_000, interval: 100 },
    );
    const output = seen.output.slice(from);
    from = seen.output.length;
    return output;
  }
  const types = (text) => ({ "src/types.ts": `export type { ${text} } from "qderive";\n` });
  const edited = (name, old, text) => ({ [name]: sample.read(name).replace(old, text) });
  await shows(RESULT);
  await shows("#level=8", edited("src/uart.ts", "= 7", "= 8"));
  await shows("144 8\n", types("u32 as Word"));
  expect(await shows("QD1001", types("u16 as Word."))).toMatch(/types\.ts:1:\d+ - error QD1001/);
  await shows("144 4\n", types("u16 as Word"));
  await shows(AFTER_MACRO_EDIT.replace("7", "8"), edited("src/wording.ts", '"="', '":"'));
}
