import { readFileSync } from "node:fs";
import {
  derive,
  DeviceProperties,
  deviceFromString,
  DeviceState,
  objectContainer,
  objectNew,
  objectPath,
  objectResolve,
  objectType,
  property,
  QomObject,
} from "qderive";
import type { size, u8, u32 } from "qderive";
import { describe, expect, test } from "vitest";
import { root } from "../support/project.js";

const calls = [];

@derive(Object, DeviceProperties)
@objectType({ name: "probe" })
class Probe extends DeviceState {
  @property() bool = false;
  @property({ rename: "bit", bit: 3 }) flags: u32 = 0;
  @property() uint8: u8 = 1;
  @property() uint32: u32 = 1;
  @property() size: size = 1n;
  @property() str = "";

  onPostInit() {
    calls.push(`post ${this.str}`);
  }
  onUnrealize() {
    calls.push(`unrealize ${this.str}`);
  }
  onFinalize() {
    calls.push(`finalize ${this.str}`);
  }
  onResetEnter(type) {
    calls.push(`enter ${this.str} ${type}`);
  }
  onResetHold() {
    calls.push(`hold ${this.str}`);
  }
  onResetExit() {
    calls.push(`exit ${this.str}`);
  }
}

@derive(Object)
class Part extends QomObject {}

describe("deviceFromString", () => {
  const rows = readFileSync(`${root}/test/data/qemu/device-spellings.jsonl`, "utf8")
    .trim()
    .split("\n")
    .map((line) => JSON.parse(line));

  test.each(rows)("reads $type $text as QEMU does", ({ type, text, accepted, value, error }) => {
    const make = () => deviceFromString(`probe,id=target,${type}=${text}`);
    if (accepted) expect(String(make().getProperty(type))).toBe(String(value));
    else expect(make).toThrow(error);
  });

  test("takes the driver as a key, an id, and the last of repeated keys", () => {
    const device = deviceFromString("uint8=1,driver=probe,id=p-0,uint8=2,");
    expect([device.deviceId, device.uint8]).toEqual(["p-0", 2]);
  });

  test.each([
    ["", /'driver' is missing/],
    ["Part", /not a valid device model/],
    ["device", /abstract/],
    ["probe,id=0", /expects an identifier/],
    ["probe,,uint8=1", /not found/],
  ])("refuses %j", (text, message) => expect(() => deviceFromString(text)).toThrow(message));
});

describe("the life cycle", () => {
  function family() {
    const parent = Probe.create({ str: "parent" });
    parent.addChild("part", new Part()).addChild("child", Probe.create({ str: "child" }));
    calls.length = 0;
    return parent;
  }

  test("each phase of a reset ends before the next, children first", () => {
    family().reset("wakeup");
    expect(calls).toEqual([
      "enter child wakeup",
      "enter parent wakeup",
      "hold child",
      "hold parent",
      "exit child",
      "exit parent",
    ]);
  });

  test("finalizing unrealizes, and takes the children first", () => {
    const parent = family();
    parent.realize();
    parent.finalize();
    expect(calls).toEqual(["unrealize parent", "finalize child", "finalize parent"]);
    expect(() => parent.realize()).toThrow(/finalized/);
  });

  test("after a plain new, post-initialization waits for realize, and runs once", () => {
    calls.length = 0;
    const device = Object.assign(new Probe(), { str: "plain" });
    expect(calls).toEqual([]);
    device.realize();
    device.unrealize();
    device.realize();
    expect(calls).toEqual(["post plain", "unrealize plain"]);
  });

  test("an object that is no device has no properties", () => {
    expect(() => objectNew("Part", { size: 1 })).toThrow("Property 'Part.size' not found");
  });
});

describe("the composition tree", () => {
  const board = objectContainer("/machine/board");
  const [first, second] = [board.addChild("slot[*]", new Part()), board.addChild("slot[*]", new Part())];
  const [left] = [first.addChild("pin", new Part()), second.addChild("pin", new Part())];

  test("has paths", () => {
    expect([objectPath(left), objectPath(objectContainer("/")), objectPath(new Part())]).toEqual([
      "/machine/board/slot[0]/pin",
      "/",
      undefined,
    ]);
    expect(objectResolve("/machine/board/slot[1]")).toBe(second);
    expect(objectResolve("slot[0]/pin")).toBe(left);
    expect(objectResolve("pin", first)).toBe(left);
    expect(objectResolve("/slot[0]")).toBeUndefined();
    expect(() => objectResolve("pin")).toThrow(/ambiguous/);
  });

  test("stays a tree", () => {
    const top = new Part();
    expect(() => board.addChild("slot[0]", new Part())).toThrow(/has a child of that name/);
    expect(() => board.addChild("again", left)).toThrow(/already the child 'pin'/);
    expect(() => board.addChild("a/b", new Part())).toThrow(/no slash/);
    expect(() => top.addChild("a", new Part()).addChild("loop", top)).toThrow(/part of itself/);
  });
});
