import { defineDerive, quote } from "qderive/macro";
import { times } from "./tools.js";

const IMPORTS = 'import { derive, Default, Deserialize, ToMigrationState } from "qderive";\n';
const holder = (type, derives = "ToMigrationState, Deserialize") =>
  `@derive(${derives}) export class Holder { field!: ${type}; }`;
const chain = (count, link) => times(count, link).join("\n");

function doubled(rounds) {
  let code = quote`0;`;
  for (let round = 0; round < rounds; round++) code = quote`${code} ${code}`;
  return code;
}

const Doubling = defineDerive({ name: "Doubling", expand: () => ({ items: doubled(64) }) });
const Wordy = defineDerive({ name: "Wordy", expand: () => ({ items: quote`void ${"x".repeat(1 << 20)};` }) });
const Recursive = defineDerive({ name: "Recursive", expand: (...given) => Recursive.expand(...given) });
const Including = defineDerive({ name: "Including", includes: [], expand: () => undefined });
Including.includes.push(Including);

const FILES = {
  "/a.ts": 'export { Type } from "./b.js";\nexport * from "./b.js";',
  "/b.ts": 'export { Type } from "./a.js";\nexport * from "./a.js";',
  "/large.ts": `export type Large = number;${" ".repeat(8 << 20)}`,
};

/** What `expand` needs for the cases below. */
export const OPTIONS = { macros: [Doubling, Wordy, Recursive, Including], files: { readFile: (path) => FILES[path] } };

/** Input that is past a limit or has no end, and the code of the diagnostic that it has to get. */
export const PAST_A_LIMIT = [
  ["a file of more than 8 MiB", "QD1002", holder("number") + "let a;\n".repeat(1.3e6)],
  ["an import of more than 8 MiB", "QD2201", `import type { Large } from "./large.js";\n${holder("Large")}`],
  ["brackets 100,000 deep", "QD1001", holder(`${"[".repeat(1e5)}${"]".repeat(1e5)}`)],
  ["arrays 1,000 deep", "QD2201", holder(`number${"[]".repeat(1000)}`)],
  [
    "a chain of 5,000 aliases",
    "QD2201",
    `${chain(5000, (n) => `type A${n} = A${n + 1};`)}\ntype A5000 = number;\n${holder("A0")}`,
  ],
  ["a cycle of aliases", "QD2201", `type A = B;\ntype B = A;\n${holder("A")}`],
  ["a cycle of re-exports", "QD2201", `import type { Type, Other } from "./a.js";\n${holder("Type | Other")}`],
  [
    "a generic that grows for ever",
    "QD2201",
    `interface Nest<T> { left: Nest<T[]>; right: Nest<[T, T]> }\n${holder("Nest<number>")}`,
  ],
  [
    "a type that doubles 30 times",
    "QD1305",
    `type T0 = number;\n${chain(30, (n) => `type T${n + 1} = [T${n}, T${n}];`)}\n${holder("T30", "Default")}`,
  ],
  ["a derive that doubles its code", "QD1305", holder("number", "Doubling")],
  ["derives that write 1 GiB", "QD1305", chain(1024, (n) => `@derive(Wordy) class C${n} {}`)],
  ["a derive that calls itself", "QD1301", holder("number", "Recursive")],
  ["a derive that includes itself", "QD1106", holder("number", "Including")],
].map(([name, code, source]) => ({ name, code, source: IMPORTS + source }));
