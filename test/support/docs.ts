import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { root } from "./project.js";

export const pages = [
  "README.md",
  "CHANGELOG.md",
  ...readdirSync(join(root, "docs"), { recursive: true })
    .filter((name) => name.endsWith(".md"))
    .map((name) => `docs/${name}`),
];

export const readPage = (page) => readFileSync(join(root, page), "utf8");

/** The code blocks of a page. One whose first line is a comment with a file's name has that `name`. */
export function blocksOf(page) {
  return Array.from(readPage(page).matchAll(/^```(\w+)\n([^]*?)^```/gm), ([, language, code]) => ({
    language,
    code,
    name: /^\/\/ ([\w./-]+\.\w+)\n/.exec(code)?.[1],
  }));
}

/** What a block says that it prints: the comment after each `console.log`. */
export function printedBy(code) {
  return Array.from(code.matchAll(/console\.log\(.*\); \/\/ (.*)/g), ([, line]) => `${line}\n`).join("");
}

/** The one block of a page that holds some text. */
export function blockWith(page, text) {
  const found = blocksOf(page).filter(({ code }) => code.includes(text));
  if (found.length !== 1) throw new Error(`${found.length} blocks of ${page} hold ${text}`);
  return found[0].code;
}
