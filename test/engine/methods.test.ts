// What a derive sees of methods and of types, and what else it may ask of the engine.
import {
  checkSource,
  defineAttribute,
  defineDerive,
  defineMacro,
  describeType,
  expandSource,
  quote,
} from "qderive/macro";
import { expect, test } from "vitest";
import { BUILTIN_MACROS } from "../../plugins/derives/index.js";

const route = defineAttribute("route", {
  on: "method",
  options: { verb: { oneOf: ["GET", "POST"] }, path: "string" },
  positional: "path",
  required: ["path"],
});
const query = defineAttribute("query", { on: "parameter" });

function methodsIn(source) {
  let seen;
  const Router = defineDerive({
    name: "Router",
    attributes: [route, query],
    expand(input, cx) {
      seen = input.methods.map((method) => {
        const parameters = method.parameters.map(
          (each) =>
            `${each.options(query) ? "@" : ""}${each.rest ? "..." : ""}${each.name}${each.optional ? "?" : ""}: ${cx.nameType(each.type)}`,
        );
        const options = JSON.stringify(method.options(route));
        return [
          method.doc,
          options,
          `${method.key}${method.generics.parameters}(${parameters.join(", ")}): ${cx.nameType(method.returns)}`,
        ]
          .filter(Boolean)
          .join(" ");
      });
      return {};
    },
  });
  const { code, errors, warnings } = checkSource(source, [Router]);
  return { seen, code, errors: [...errors, ...warnings].map(({ code, message }) => `${code} ${message}`) };
}

test("a class's methods, as a caller sees them", () => {
  const { seen, code, errors } = methodsIn(`@derive(Router) abstract class Api<Id> {
    field = () => 1;
    static make() {}
    get size() { return 1; }
    /** Finds one. */ @route("/one", { verb: "GET" }) async find(this: Api<Id>, @query() id: Id, @query() depth = 1) { return [depth]; }
    pick(a: string): string;
    pick(a: number, { b }: { b: 1 }): number;
    @route("/pick") pick(a: unknown) { return a; }
    abstract "all of"<T extends Id>(...items: T[]): void;
    #hidden(): void {}
  }`);
  expect(errors).toEqual([]);
  expect(seen).toEqual([
    'Finds one. {"path":"/one","verb":"GET"} find(@id: Id, @depth?: number): Promise<number[]>',
    '{"path":"/pick"} pick(a: string): string',
    '{"path":"/pick"} pick(a: number, { b }: { b: 1 }): number',
    '"all of"<T extends Id>(...items: T[]): void',
    "#hidden(): void",
  ]);
  expect(code).not.toContain("@");
});

test("an interface's methods, with tags", () => {
  const { seen, code, errors } = methodsIn(`/** @derive(Router) */ interface Api {
    /** @route("/a") */ list?(/** @query() */ limit?: number): Promise<string[]>;
  }`);
  expect([seen, errors, code.includes("@")]).toEqual([
    ['{"path":"/a"} list(@limit?: number): Promise<string[]>'],
    [],
    false,
  ]);
});

test.each([
  ['@route("/", { verb: "GTE" }) a() {}', 'QD1203 The option `verb` has to be one of "GET", "POST".'],
  ['@route({ verb: "GET" }) a() {}', "QD1208 `@route` needs the option `path`."],
  ['@route("/") @route("/") a() {}', "QD1206 `@route` is given twice."],
  ['@route("/") a = 1', "QD1205 `@route` cannot stand here."],
  ['@route("/") static a() {}', "QD1205 `@route` cannot stand here."],
  ["constructor(@query() a: 1) {}", "QD1205 `@query` cannot stand here."],
])("%s is refused", (member, error) => {
  expect(methodsIn(`@derive(Router) class A { ${member} }`).errors).toEqual([error]);
});

const TYPES = [
  ...[
    "AbortSignal",
    "Promise<string>",
    "(code: number) => void",
    "T",
    "T[] | undefined",
    "keyof T",
    "any",
    "void",
    "symbol",
    "object",
  ],
  ...[
    "Map<T, Promise<Local[]>>",
    "new (...parts: Local[]) => T",
    "<U extends T>(a: U, b?: Local) => a is U",
    "`id-${number}`",
  ],
  ...[
    "{ readonly a: T; b?(c: 1): void; [key: string]: unknown }",
    "[first: Local, ...rest: T[]]",
    "T extends string ? Local : 0",
  ],
  ...[
    'string & { readonly brand: "id" }',
    "Partial<Record<Mode, T>>",
    "Uint8Array<ArrayBuffer>",
    "Intl.Locale",
    "Hidden<T>",
    "typeof SIZE",
  ],
  ...[
    "{ [Key in keyof T]: Local }",
    "AsyncIterable<Set<Local>>",
    "(() => void) | null",
    "(() => Local)[]",
    "{ (a: 1): 2; b: 3 }",
  ],
];

// A generic type that computes with its arguments is the checker's, and any other the resolver's.
test.each([
  ["this file", "interface All<T> { FIELDS }", "here", TYPES],
  [
    "another file",
    "interface All<T> extends Base<T> {}",
    "there",
    TYPES.filter((type) => !/keyof|extends s|`|\.\.\.r|typeof/.test(type)),
  ],
  ["the checker", "interface All<T> extends Base<T> {}", "there", TYPES],
])("cx.nameType writes each type of %s so that it means the same", (_, derived, place, types) => {
  const Same = defineDerive({
    name: "Same",
    expand: (input, cx) => ({
      items: quote`
        type Is<A, B> = (<X>() => X extends A ? 1 : 2) extends <X>() => X extends B ? 1 : 2 ? true : false;
        export function same<T>(): true[] {
          return [
            #(null! as Is<${input.type.fields.map(({ type }) => cx.nameType(type))}, All<T>[${input.type.fields.map(({ name }) => name)}]>,)*
          ];
        }`,
    }),
  });
  const fields = types.map((type, at) => `f${at}: ${type};`).join("\n");
  const declared = `export class Local { a = 1 } export enum Mode { A = "a" } export const SIZE = 4;
    type Hidden<V> = (value: V) => Local; export interface Base<T> { ${fields} }`;
  const head = place === "here" ? declared : 'import type { Base } from "./other.js"; class Local {} type Promise = 1;';
  const source = `${head}\n/** @derive(Same) */ ${derived.replace("FIELDS", () => fields)}`;
  const { errors, code } = checkSource(source, [Same], { "other.ts": declared });
  expect(
    errors.map(({ message }) => message),
    code.slice(code.indexOf("return [")),
  ).toEqual([]);
});

test("a global's shape has its type arguments", () => {
  const Inner = defineDerive({
    name: "Inner",
    expand: ({ fields }) => ({
      items: quote`[#(${fields.map(({ type }) => type.typeArguments.map(describeType).join())}),*];`,
    }),
  });
  const source = "/** @derive(Inner) */ interface A { a: Promise<A[]>; b: WeakMap<A, number>; c: AbortSignal }";
  expect(expandSource(source, [Inner])).toContain('["A[]", "A,number", ""]');
});

test("cx.hoist declares a constant below the imports, once it is used", () => {
  const pattern = defineMacro({
    name: "pattern",
    expand({ constants: [text] }, cx) {
      cx.hoist("unused", quote`${cx.import("node:os", "EOL")}`);
      const flags = cx.hoist("flags", quote`${cx.import("./flags.js", "FLAGS")}`);
      return cx.hoist("compiled", quote`new RegExp(${text}, ${flags})`);
    },
  });
  const source =
    'import "./first.js";\nconst flags = 1;\nexport const test = (text: string) => pattern("a+").test(text);\n';
  expect(expandSource(source, [pattern])).toBe(
    'import "./first.js";\nimport { FLAGS } from "./flags.js";\nconst flags1 = FLAGS;\nconst compiled = new RegExp("a+", flags1);\n' +
      "const flags = 1;\nexport const test = (text: string) => compiled.test(text);\n",
  );
});

test("checkSource gives the macro's errors and the compiler's, at the user's places", () => {
  const Wrong = defineDerive({
    name: "Wrong",
    expand(input, cx) {
      cx.warn(input, "Mind this.");
      return { members: quote`size(): number { return "none"; }` };
    },
  });
  const { errors, warnings } = checkSource("\n@derive(Wrong, Debug) class A { a: string = 1 }", [Wrong]);
  expect(errors.map(({ code, line, column }) => [code, line, column]).sort()).toEqual([
    ["TS2322", 2, 33],
    ["TS2322", 2, 9],
  ]);
  expect(warnings.map(String)).toEqual([expect.stringMatching(/^input\.ts:2:29 - warning QD3000: Mind this\./)]);
});

test("the options that an editor offers for the built-in attributes are those that they take", () => {
  const attributes = Object.values(BUILTIN_MACROS).filter(
    ({ macro, positional, name }) => macro === "attribute" && !positional && name !== "moduleState",
  );
  const lines = attributes.map(
    ({ name, options }) =>
      `({ ${Object.keys(options).map((key) => `${key}: 0`)} }) satisfies Record<keyof NonNullable<Parameters<typeof q.${name}>[0]>, 0>;`,
  );
  expect(lines.length).toBeGreaterThan(8);
  expect(checkSource(`import type * as q from "qderive";\n${lines.join("\n")}`, []).errors.map(String)).toEqual([]);
});
