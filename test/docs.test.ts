import { readdirSync, readFileSync } from "node:fs";
import { dirname, join, relative } from "node:path";
import { expand } from "qderive/engine";
import { beforeAll, describe, expect, test } from "vitest";
import { blocksOf, blockWith, pages, printedBy, readPage } from "./support/docs.js";
import { Project, root, run, succeeds, tsconfig, tspc } from "./support/project.js";

describe("the TypeScript in the manual", () => {
  // The blocks of a page are the files of one folder, so a later one can import an earlier one by its name.
  const programs = pages.flatMap((page, folder) =>
    blocksOf(page)
      .filter(({ language }) => language === "ts")
      .map(({ code, name }, index) => ({ page, code, file: `${folder}/${name ?? `block-${index}.ts`}` })),
  );
  const project = new Project({
    "tsconfig.json": tsconfig({ lib: undefined, types: ["node"], noImplicitOverride: true, declaration: true }),
    ...Object.fromEntries(programs.map(({ file, code }) => [`src/${file}`, code])),
  });
  beforeAll(() => succeeds(project.node([tspc])));

  test("the README shows what its class really expands to", () => {
    const linesOf = (text) => text.split("\n").map((line) => line.trim());
    const shown = linesOf(blockWith("README.md", "cloneFrom"));
    expect(linesOf(expand(programs[0].code, project.path("src/0/src/main.ts")).code)).toEqual(
      expect.arrayContaining(shown),
    );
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

let listing;
const packedFiles = async () =>
  JSON.parse(
    await (listing ??= succeeds(run("npm", ["pack", "--dry-run", "--json", "--ignore-scripts"]))),
  )[0].files.map(({ path }) => path);

test.each(pages)("the links of %s lead to what is in the package", async (page) => {
  const packed = await packedFiles();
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
    return (
      !packed.some((each) => each === file || each.startsWith(`${file}/`)) ||
      (anchor && !anchorsOf(file).includes(anchor))
    );
  });
  expect(broken.map(([link]) => link)).toEqual([]);
});

test("each page is listed by its folder's guide, or by the README", () => {
  const unlisted = pages.slice(1).filter((page) => {
    const guide = /^docs\/.*\/(?!README)/.test(page) ? join(dirname(page), "README.md") : "README.md";
    return !readPage(guide).includes(`](${relative(dirname(guide), page)})`);
  });
  expect(unlisted).toEqual([]);
});

test.each(["plugins", "plugins/engine", "runtime", "runtime/state"])(
  "the map of the code names each folder in %s",
  (folder) => {
    const folders = readdirSync(join(root, folder), { withFileTypes: true }).filter((each) => each.isDirectory());
    expect(
      folders.map(({ name }) => name).filter((name) => !readPage("docs/code-map.md").includes(`\`${name}\``)),
    ).toEqual([]);
  },
);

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
