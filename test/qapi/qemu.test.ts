// Against QEMU's own schema, its tests of the language, and a recorded conversation.
import { build } from "esbuild";
import { existsSync, readdirSync, readFileSync } from "node:fs";
import { basename, join } from "node:path";
import { pathToFileURL } from "node:url";
import { fromJson, parseQObject, toJson, toQObject, fromQObject } from "qderive";
import { beforeAll, describe, expect, test } from "vitest";
import { generate } from "../../plugins/qapi/generate.js";
import { Project, strictest, succeeds, tspc } from "../support/project.js";
import { hasShared, readFile, shared } from "../support/qapi.js";

const tests = join(shared, "qapi/language-tests");
const named = (ending) =>
  (hasShared ? readdirSync(tests) : []).flatMap((name) => (name.endsWith(ending) ? [basename(name, ending)] : []));

describe.skipIf(!hasShared)("QEMU's", () => {
  test("faulty schemas are each refused in the right file and line", () => {
    const ours = named(".err").map((name) => readFile(join(tests, `${name}.json`)).diagnostic);
    const theirs = named(".err").map(
      (name) => readFileSync(join(tests, `${name}.err`), "utf8").match(/(?<=^|^[\w/-]+\/)[\w-]+\.json:\d+/m)[0],
    );
    // The file that this one includes is not among them, so the include itself is the fault.
    if (!existsSync(join(tests, "missing-colon.json")))
      theirs[theirs.indexOf("missing-colon.json:1")] = "include-nested-err.json:1";
    expect(ours.map((each) => each && `${basename(each.fileName)}:${each.line}`)).toEqual(theirs);
    expect(ours).toHaveLength(122);
  });

  describe("valid schemas", () => {
    const project = new Project({ "tsconfig.json": strictest({ declaration: false }) });
    const imported = (name) => import(pathToFileURL(project.path(`dist/${name}.js`)).href);
    let qemu;

    beforeAll(async () => {
      for (const name of named(".out")) {
        const { schema } = readFile(join(tests, `${name}.json`));
        project.write({
          [`src/${name}.ts`]: generate(schema, new Set(), name),
          [`src/${name}-all.ts`]: generate(schema, "all", name),
        });
      }
      const { schema } = readFile(join(shared, "qapi/qemu-7.2/qapi-schema.json"));
      const sockets = new Map(
        [...schema].filter(([name]) => name.startsWith("InetSocketAddress") && !name.endsWith("Wrapper")),
      );
      project.write({
        "src/qemu.ts": generate(schema, "all", "qemu"),
        "src/bare.ts": generate(sockets, new Set(), "bare"),
      });
      await succeeds(project.node([tspc]));
      qemu = await imported("qemu");
    });

    test("type-check, and that of 7.2 has 220 commands and 52 events", () => {
      expect([qemu.commands, qemu.events].map((table) => Object.keys(table).length)).toEqual([220, 52]);
    });

    test("decode each reply and event of a conversation, and encode it back", () => {
      const lines = readFileSync(join(shared, "qemu/qmp/transcript.jsonl"), "utf8").trim().split("\n");
      const checked = [];
      let request;
      for (const { send, receive } of lines.map((line) => JSON.parse(line))) {
        request = send ?? request;
        const message = receive ? parseQObject(receive) : {};
        if (!("return" in message || "event" in message)) continue;
        const type = message.event
          ? qemu.events[message.event].data
          : qemu.commands[/"exec(?:ute|-oob)": ?"([^"]+)"/.exec(request)[1]].returns;
        const value = message.event ? (message.data ?? {}) : message.return;
        expect(type ? toQObject(type, fromQObject(type, value)) : {}, receive.slice(0, 80)).toEqual(value);
        checked.push(receive);
      }
      expect([checked.length > 60, checked.some((text) => text.includes("18446744073709551615"))]).toEqual([
        true,
        true,
      ]);
    });

    test("round-trip InetSocketAddress, with and without its conditional members", async () => {
      const text = '{"host":"h","port":"1","to":65535,"keep-alive":true,"mptcp":true}';
      const again = [qemu, await imported("bare")].map(({ InetSocketAddress: type }) =>
        toJson(type, fromJson(type, text)),
      );
      expect(again).toEqual([text, text.replace(',"mptcp":true', "")]);
    });

    test("give a bundle the types of its one command alone", async () => {
      const stdin = { contents: 'export { queryStatus } from "./dist/qemu.js";', resolveDir: project.directory };
      const { outputFiles } = await build({
        stdin,
        bundle: true,
        write: false,
        format: "esm",
        external: ["qderive/generated"],
      });
      expect(outputFiles[0].text.match(/(?<=^(?:var|function) )\w+/gm)).toEqual([
        "RunState",
        "StatusInfo",
        "readStatusInfo",
        "queryStatus",
      ]);
    });
  });
});
