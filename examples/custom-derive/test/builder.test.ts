import { expandSource } from "qderive/macro";
import { expect, test } from "vitest";
import { Builder } from "../src/builder.macro.js";
import { Command } from "../src/command.js";

test("what it writes", async () => {
  const code = expandSource("/** @derive(Builder) */\nexport interface Box<T> {\n  value: T;\n}\n", [Builder]);
  await expect(code).toMatchFileSnapshot("box.snap");
});

test("what it refuses", () => {
  expect(() => expandSource("/** @derive(Builder) */ interface A { build: 1 }", [Builder])).toThrow(
    "input.ts:1:39 - error QD3000",
  );
  expect(() => expandSource("@derive(Builder) class A {}", [Builder])).toThrow("`Builder` needs an interface");
});

test("what the code does", () => {
  expect(Command.builder().program("ls").build()).toEqual({ program: "ls", args: [] });
  expect(() => Command.builder().directory("/").build()).toThrow("Command lacks program");
});
