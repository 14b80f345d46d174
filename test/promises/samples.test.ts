// What a release has generated or stored has to go on working. The files in test/data/formats are never made again.
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import * as generated from "qderive/generated";
import { expect, test } from "vitest";
import { expanded } from "../support/expand.js";
import { cli, node, root, succeeds } from "../support/project.js";

const formats = join(root, "test/data/formats");
const read = (name) => readFileSync(join(formats, name), "utf8");
const programs = readdirSync(formats).filter((name) => /^generated-.*\.js$/.test(name));

test.each(programs)("%s runs as it did", async (name) => {
  expect(await succeeds(node([join(formats, name)]))).toBe(read(name.replace(/js$/, "txt")));
});

test("each helper for generated code is called by a kept program", () => {
  const imported = programs.flatMap((name) =>
    /\{([^}]*)\} from "qderive\/generated"/.exec(read(name))[1].match(/\w+/g),
  );
  expect(Object.keys(generated).filter((name) => !imported.includes(name))).toEqual([]);
});

test("the declarations of a library of 0.1 still tell its derives", () => {
  const source = `import { derive, Device, property, Serialize } from "qderive";
    import { Animal, Control, Lamp, Mode } from "./library.js";
    @derive(Device) class Bright extends Lamp { @property() twin?: Lamp; lamp = new Lamp(); control = new Control(); speed = Mode.Off; }
    @derive(Serialize) class Pen { animal!: Animal; }`;
  const code = expanded(source, { "library.d.ts": read("generated-0.1.d.ts") });
  for (const part of [
    'linkProperty("lamp")',
    'state({ name: "lamp-state"',
    "transparent(uint8",
    "oneOf(uint8",
    '"animal", depth, undefined)',
  ])
    expect(code).toContain(part);
});

test("a schema lock of format 1 is still read", async () => {
  const lock = join(formats, "format-1.schema.json");
  await succeeds(node([cli, "schema", "--compare", lock, join(formats, "format-1.schema.snap")]));
  const { status, output } = await node([
    cli,
    "schema",
    "--compare",
    lock,
    join(root, "examples/rewind/qderive.schema.json"),
  ]);
  expect([status, output]).toEqual([1, expect.stringContaining('"sample" is no longer saved')]);
});
