// Lists and null pointers, as QEMU writes them.
import { decodePayload, encodePayload, loadState, saveState } from "qderive";
import { expect, test } from "vitest";
import { load } from "../support/load.js";

const hex = (bytes) => Buffer.from(bytes).toString("hex");
const { Node, Marked, Queue, PlainQueue, Table } = load(`
  @derive(ToMigrationState) export class Node { value: u8 = 0; child: Node | null = null; next: Node | null = null; }
  @derive(ToMigrationState) export class Marked extends Node { mark: u8 = 9; }
  @derive(ToMigrationState) export class Queue { head: Node | null = null; after: u8 = 7; }
  interface Entry { value: u8; next?: Entry }
  @derive(ToMigrationState) export class PlainQueue { head?: Entry; after: u8 = 7; }
  @derive(ToMigrationState) export class Table {
    @vmstate({ length: 3, pointers: true }) slots: ({ id: u8 } | null)[] = [{ id: 1 }, null, { id: 0x30 }];
    @vmstate({ list: true }) waiting: u8[] = [];
  }`);

const values = Array.from({ length: 5000 }, (_, index) => index % 256);
const node = (value, next = null, child = null) => Object.assign(new Node(), { value, next, child });
function valuesOf({ head }) {
  const found = [];
  for (let each = head; each; each = each.next) found.push(each.value);
  return found;
}

test.each([
  ["instances", Queue, () => values.reduceRight((next, value) => node(value, next), null), "00"],
  ["plain objects", PlainQueue, () => values.reduceRight((next, value) => ({ value, next }), undefined), ""],
])("a long list of %s has the bytes of a QTAILQ, and is restored in every way", (_, Type, make, child) => {
  const queue = Object.assign(new Type(), { head: make() });
  expect(hex(encodePayload(queue))).toBe(`${values.map((value) => `01${hex([value])}${child}`).join("")}0007`);
  const copies = [new Type(), Object.assign(new Type(), { head: make() }), new Type(), new Type()];
  for (const copy of copies.slice(0, 2)) decodePayload(copy, encodePayload(queue));
  copies[2].restoreMigratedState(queue.toMigrationState());
  loadState(copies[3], saveState(queue));
  for (const copy of copies) expect(valuesOf(copy)).toEqual(values);

  let last = queue.head;
  while (last.next) last = last.next;
  last.next = queue.head.next;
  for (const save of [() => encodePayload(queue), () => queue.toMigrationState()])
    expect(save).toThrow("a cycle of references");
});

test("a list inside a node, and a subclass's field after the link, keep their places", () => {
  const make = (first) =>
    Object.assign(new Queue(), {
      head: node(first, node(2, Object.assign(new Marked(), { value: 3, next: node(6) }), node(4, node(5)))),
    });
  const payload = encodePayload(make(1));
  expect(hex(payload)).toBe("010100 0102 01040001050000 010300 01060000 09 07".replaceAll(" ", ""));
  const copy = make(0);
  decodePayload(copy, payload);
  expect(copy).toEqual(make(1));
});

test("a null pointer is the byte 0x30, and an array can be a QTAILQ", () => {
  const table = Object.assign(new Table(), { waiting: [5, 6] });
  expect(hex(encodePayload(table))).toBe("0130300105010600");
  const [copy, loaded] = [new Table(), Object.assign(new Table(), { slots: [null, null, null] })];
  decodePayload(copy, encodePayload(table));
  expect(() => decodePayload(loaded, encodePayload(table))).toThrow("slots[0]: the payload has a value here");
  loadState(loaded, saveState(table));
  expect([copy, loaded]).toEqual([table, table]);
});
