import { setDiagnostics } from "@codemirror/lint";
import type { EditorView } from "@codemirror/view";
import { generatedMarks, litMarks, setText } from "./editor.js";
import type { Expansion, Generated, Range } from "./messages.js";
import { layoutTable, problemItems } from "./panels.js";

export const byId = <Element extends HTMLElement>(id: string): Element => document.getElementById(id) as Element;

const holds = ({ start, end }: Range, offset: number): boolean => start <= offset && offset < end;

/** Shows an expansion, and ties its parts to the fields of the source. */
export class Results {
  #shown: Expansion | undefined;
  #lit: Range | undefined;

  constructor(
    private readonly source: EditorView,
    private readonly output: EditorView,
    private readonly macro: EditorView,
  ) {}

  show(expansion: Expansion): void {
    const { source, output, macro } = this;
    const panes = { source, macro };
    const { code, generated, problems, layouts } = expansion;
    this.forget();
    this.#shown = expansion;
    setText(output, code);
    generatedMarks.set(output, trimmed(generated, code));
    for (const [name, view] of Object.entries(panes)) {
      const underlines = problems
        .filter(({ pane }) => pane === name)
        .map(({ start, end, severity, text }) => ({ from: start, to: end, severity, message: text }));
      view.dispatch(setDiagnostics(view.state, underlines));
    }
    byId("problems").replaceChildren(
      ...problemItems(problems, ({ pane, start, end }) => {
        panes[pane].dispatch({ selection: { anchor: start, head: end }, scrollIntoView: true });
        panes[pane].focus();
      }),
    );
    byId("layouts").replaceChildren(...layouts.map(layoutTable));
    byId("layout-pane").hidden = layouts.length === 0;
  }

  /** The source has changed, so the offsets that were shown mean nothing now. */
  forget(): void {
    this.light(undefined);
    this.#shown = undefined;
  }

  /** The offset in the source of what caused the expansion's text at `offset`. */
  causeOf(offset: number): number | undefined {
    return this.#shown?.generated.find((range) => holds(range, offset))?.cause;
  }

  /** Lights up the field at an offset of the source, with its code and its row. With `reveal`, its code is brought into view. */
  light(offset: number | undefined, reveal = false): void {
    const { source, output } = this;
    const field =
      offset === undefined ? undefined : this.#shown?.fields.find((each) => holds(each, offset) || each.end === offset);
    if (field === this.#lit) return;
    this.#lit = field;
    const ranges = field
      ? trimmed(
          this.#shown!.generated.filter(({ cause }) => holds(field, cause)),
          this.#shown!.code,
        )
      : [];
    litMarks.set(source, field ? [field] : []);
    litMarks.set(output, ranges);
    for (const row of byId("layouts").querySelectorAll<HTMLElement>("[data-at]"))
      row.classList.toggle("lit", field !== undefined && holds(field, Number(row.dataset["at"])));

    const { scrollTop, clientHeight } = output.scrollDOM;
    const tops = ranges.map(({ start }) => output.lineBlockAt(start).top);
    // The editor's own scrolling would move the whole page too, on a phone.
    if (reveal && tops[0] !== undefined && !tops.some((top) => top >= scrollTop && top < scrollTop + clientHeight - 20))
      output.scrollDOM.scrollTop = tops[0] - clientHeight / 4;
  }
}

/** Ranges joined where they touch, and without the white space at their ends. */
function trimmed(ranges: readonly Generated[], code: string): Range[] {
  const joined: { start: number; end: number }[] = [];
  for (const { start, end } of ranges) {
    const last = joined.at(-1);
    if (last?.end === start) last.end = end;
    else joined.push({ start, end });
  }
  return joined.map(({ start, end }) => ({
    start: end - code.slice(start, end).trimStart().length,
    end: start + code.slice(start, end).trimEnd().length,
  }));
}
