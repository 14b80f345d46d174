import { existsSync, readdirSync, readFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { beforeAll, describe, expect, test } from "vitest";
import { blocksOf, pages, printedBy, readPage } from "./support/docs.js";
import { Project, root, succeeds, tsconfig, tspc } from "./support/project.js";

describe("the TypeScript in the manual", () => {
  // The blocks of a page are the files of one folder, so a later one can import an earlier one by its name.
  const programs = pages.flatMap((page, folder) =>
    blocksOf(page)
      .filter(({ language }) => language === "ts")
      .map(({ code, name }, index) => ({ page, code, file: `${folder}/${name ?? `block-${index}.ts`}` })),
  );
  const project = new Project({
    "tsconfig.json": tsconfig({ types: ["node"], noImplicitOverride: true, declaration: true }),
    ...Object.fromEntries(programs.map(({ file, code }) => [`src/${file}`, code])),
  });
  beforeAll(() => succeeds(project.node([tspc])));

  test("the README shows what its class really gains", () => {
    const linesOf = (text) => text.split("\n").map((line) => line.trim());
    const shown = linesOf(programs[1].code).filter((line) => !line.startsWith("import"));
    expect(linesOf(project.read("dist/0/src/main.d.ts"))).toEqual(expect.arrayContaining(shown));
  });

  test.concurrent.each(programs.filter(({ code }) => !code.includes("export declare ")))(
    "$page: $file runs, and prints what it says",
    async ({ file, code }) => {
      // A block that imports another prints that one's lines first.
      expect(await succeeds(project.node([`dist/${file.replace(/ts$/, "js")}`]))).toSatisfy((output) =>
        output.endsWith(printedBy(code)),
      );
    },
  );
});

test.each(pages)("the links of %s lead somewhere", (page) => {
  const anchorsOf = (file) =>
    Array.from(readPage(file).matchAll(/^#+ (.*)/gm), ([, title]) =>
      title
        .toLowerCase()
        .replace(/[^\w -]/g, "")
        .replaceAll(" ", "-"),
    );
  const prose = readPage(page).replace(/```[^]*?```|`[^`\n]*`/g, "");
  const broken = Array.from(prose.matchAll(/\]\((?!https:)([^)#]*)(?:#([^)]*))?\)/g)).filter(([, path, anchor]) => {
    const file = path ? join(dirname(page), path) : page;
    return !existsSync(join(root, file)) || (anchor && !anchorsOf(file).includes(anchor));
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("the README lists every page", () => {
  expect(pages.slice(1).filter((page) => !readPage("README.md").includes(`](${page})`))).toEqual([]);
});

test("docs/errors.md lists every error code, and no other", () => {
  const sources = readdirSync(join(root, "plugins"), { recursive: true }).filter((file) => file.endsWith(".ts"));
  const used = sources.flatMap(
    (file) => readFileSync(join(root, "plugins", file), "utf8").match(/(?<=")QD\d{4}(?=")/g) ?? [],
  );
  expect(
    readPage("docs/errors.md")
      .match(/(?<=^\| )QD\d{4}/gm)
      .sort(),
  ).toEqual([...new Set(used)].sort());
});
