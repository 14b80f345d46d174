import { defaultKeymap, history, historyKeymap } from "@codemirror/commands";
import { javascript } from "@codemirror/lang-javascript";
import { bracketMatching, HighlightStyle, indentOnInput, syntaxHighlighting } from "@codemirror/language";
import { EditorState, StateEffect, StateField, type Extension } from "@codemirror/state";
import { Decoration, EditorView, keymap, lineNumbers, type DecorationSet } from "@codemirror/view";
import { tags } from "@lezer/highlight";
import type { Range } from "./messages.js";

// The colours are the page's variables, so they follow its theme.
const COLORS = HighlightStyle.define([
  { tag: [tags.keyword, tags.modifier], color: "var(--keyword)" },
  { tag: [tags.string, tags.number, tags.bool, tags.null], color: "var(--literal)" },
  { tag: [tags.typeName, tags.className], color: "var(--type)" },
  { tag: [tags.meta, tags.function(tags.variableName), tags.function(tags.propertyName)], color: "var(--accent)" },
  { tag: tags.comment, color: "var(--faint)" },
]);

const THEME = EditorView.theme({
  "&": { height: "100%", fontSize: "13px" },
  ".cm-scroller": { fontFamily: "ui-monospace, monospace", lineHeight: "1.5" },
  ".cm-content": { caretColor: "var(--text)" },
  ".cm-gutters": { background: "var(--page)", color: "var(--faint)", border: "none", paddingLeft: "6px" },
  ".cm-tooltip": { background: "var(--bar)", border: "1px solid var(--line)", maxWidth: "min(40em, 90vw)" },
});

/** Ranges that have one CSS class, and that move with the text. */
class Marks {
  readonly #effect = StateEffect.define<readonly Range[]>();
  readonly extension: Extension;

  constructor(className: string) {
    const mark = Decoration.mark({ class: className });
    this.extension = StateField.define<DecorationSet>({
      create: () => Decoration.none,
      update: (marks, { effects, changes, newDoc }) => {
        const ranges = effects.findLast((each) => each.is(this.#effect))?.value;
        const fitting = ranges?.filter(({ start, end }) => start < end && end <= newDoc.length);
        return fitting
          ? Decoration.set(
              fitting.map(({ start, end }) => mark.range(start, end)),
              true,
            )
          : marks.map(changes);
      },
      provide: (field) => EditorView.decorations.from(field),
    });
  }

  set(view: EditorView, ranges: readonly Range[]): void {
    view.dispatch({ effects: this.#effect.of(ranges) });
  }
}

export const generatedMarks = new Marks("generated");
export const litMarks = new Marks("lit");

const settings = new WeakMap<EditorView, Extension>();

/** An editor of TypeScript. Tab is left to move the focus, so that it is no trap for a keyboard. */
export function createEditor(parent: HTMLElement, label: string, extra: Extension): EditorView {
  const extensions = [
    [lineNumbers(), history(), indentOnInput(), bracketMatching(), keymap.of([...defaultKeymap, ...historyKeymap])],
    [javascript({ typescript: true }), syntaxHighlighting(COLORS), THEME, generatedMarks.extension, litMarks.extension],
    [EditorView.contentAttributes.of({ "aria-label": label }), EditorState.tabSize.of(2), extra],
  ];
  const view = new EditorView({ parent, extensions });
  settings.set(view, extensions);
  return view;
}

/** Gives an editor a new text, with nothing to undo. */
export function resetEditor(view: EditorView, doc: string): void {
  view.setState(EditorState.create({ doc, extensions: settings.get(view)! }));
}

/** Replaces only the part that differs, which keeps the place that the visitor has scrolled to. */
export function setText(view: EditorView, text: string): void {
  const old = view.state.doc.toString();
  let [from, tail] = [0, 0];
  while (from < Math.min(old.length, text.length) && old[from] === text[from]) from++;
  while (tail < Math.min(old.length, text.length) - from && old.at(-1 - tail) === text.at(-1 - tail)) tail++;
  view.dispatch({ changes: { from, to: old.length - tail, insert: text.slice(from, text.length - tail) } });
}
