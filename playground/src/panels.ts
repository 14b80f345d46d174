// The lists under the source. All text goes in as text, since a link or a macro can choose it.
import type { Layout, Problem } from "./messages.js";

const COLUMNS = ["Offset", "Size", "Type", "Field", "Version"];

function element<Tag extends keyof HTMLElementTagNameMap>(
  tag: Tag,
  ...children: (Node | string)[]
): HTMLElementTagNameMap[Tag] {
  const made = document.createElement(tag);
  made.append(...children);
  return made;
}

export function problemItems(problems: readonly Problem[], choose: (problem: Problem) => void): HTMLElement[] {
  return problems.map((problem) => {
    const { pane, line, severity, text } = problem;
    const place = pane === "macro" ? `Line ${line} of macro.ts` : `Line ${line}`;
    const button = element("button", `${place}, ${severity === "warning" ? "warning " : ""}${text}`);
    button.className = severity;
    button.addEventListener("click", () => choose(problem));
    return element("li", button);
  });
}

/** Each row of a field has that field's offset in the source as `data-at`. */
export function layoutTable({ title, rows }: Layout): HTMLElement {
  const head = COLUMNS.map((name) => Object.assign(element("th", name), { scope: "col" }));
  const body = rows.map(({ offset, size, type, field, version, at }) => {
    const row = element(
      "tr",
      ...[offset ?? "varies", size ?? "varies", type, field, version].map((cell) => element("td", String(cell))),
    );
    if (at !== undefined) row.dataset["at"] = String(at);
    return row;
  });
  return element(
    "table",
    element("caption", title),
    element("thead", element("tr", ...head)),
    element("tbody", ...body),
  );
}
