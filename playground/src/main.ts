import { EditorState, type Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { createEditor, resetEditor } from "./editor.js";
import { EXAMPLES } from "./examples.js";
import { fromFragment, toFragment } from "./link.js";
import type { Program, Reply } from "./messages.js";
import { byId, Results } from "./results.js";
import { Runner } from "./runner.js";

const FROM_A_LINK = "This macro came with the link. It is code that would run in your browser, so read it first.";
const NOTHING = { code: "", generated: [], fields: [], problems: [], layouts: [] };

const menu = byId<HTMLSelectElement>("examples");
const [macroPane, consent] = [byId("macro-pane"), byId("consent")];
const say = (text: string): void => void (byId("status").textContent = text);

/** An editor cannot be changed from inside one of its own updates, so each reaction waits for that to end. */
const onEdit: Extension = EditorView.updateListener.of(({ docChanged }) => docChanged && queueMicrotask(refresh));

function pointing(lightAt: (offset: number | undefined) => void): Extension {
  return [
    EditorView.domEventHandlers({
      mousemove: (event, view) => lightAt(view.posAtCoords(event) ?? undefined),
      mouseleave: () => lightAt(undefined),
    }),
    EditorView.updateListener.of(
      ({ selectionSet, state }) => selectionSet && queueMicrotask(() => lightAt(state.selection.main.head)),
    ),
  ];
}

const macro = createEditor(byId("macro"), "Your macro", [onEdit, EditorView.lineWrapping]);
const source = createEditor(byId("source"), "Source", [
  onEdit,
  EditorView.lineWrapping,
  pointing((offset) => results.light(offset, true)),
]);
const output = createEditor(byId("output"), "Expansion", [
  EditorState.readOnly.of(true),
  pointing((offset) => results.light(offset === undefined ? undefined : results.causeOf(offset))),
]);
const results: Results = new Results(source, output);
const runner = new Runner(receive, (isSlow) => {
  byId("stop").hidden = !isSlow;
  if (isSlow) say("Expanding…");
});

function current(): Program {
  return { source: source.state.doc.toString(), macro: macroPane.hidden ? undefined : macro.state.doc.toString() };
}

/** Nothing runs while the page asks for consent, whatever is edited. */
function refresh(): void {
  results.forget();
  if (consent.hidden) runner.run(current());
}

function receive(reply: Reply, program: Program): void {
  if (program.source !== current().source) return;
  results.show("failure" in reply ? NOTHING : reply);
  const count = "failure" in reply ? undefined : reply.problems.length;
  say("failure" in reply ? reply.failure : count === 0 ? "No errors" : `${count} error${count === 1 ? "" : "s"}`);
}

function askConsent(reason: string): void {
  runner.stop();
  byId("consent-text").textContent = reason;
  consent.hidden = false;
  results.show(NOTHING);
  say("The macro is not running");
}

function open(program: Program, isTrusted: boolean): void {
  // A macro that has run may have changed its worker.
  if (!macroPane.hidden) runner.stop();
  macroPane.hidden = program.macro === undefined;
  consent.hidden = true;
  if (program.macro !== undefined && !isTrusted) askConsent(FROM_A_LINK);
  // Undo must not bring back a macro that nobody has agreed to.
  resetEditor(macro, program.macro ?? "");
  resetEditor(source, program.source);
  output.scrollDOM.scrollTop = 0;
  refresh();
}

function openLink(): boolean {
  try {
    const program = fromFragment(location.hash);
    if (program) open(program, false);
    if (program) menu.selectedIndex = 0;
    return program !== undefined;
  } catch (error) {
    say((error as Error).message);
    return true;
  }
}

function openExample(name: string): void {
  menu.value = name;
  open(EXAMPLES.get(name)!, true);
}

async function share(): Promise<void> {
  history.replaceState(null, "", toFragment(current()));
  try {
    await navigator.clipboard.writeText(location.href);
    say("The link is copied");
  } catch {
    say("The link is in the address bar");
  }
}

menu.append(
  Object.assign(new Option("From a link"), { disabled: true, hidden: true }),
  ...Array.from(EXAMPLES.keys(), (name) => new Option(name)),
);
menu.addEventListener("change", () => {
  history.replaceState(null, "", location.pathname + location.search);
  openExample(menu.value);
});
byId("share").addEventListener("click", () => void share());
byId("stop").addEventListener("click", () => {
  runner.stop();
  if (macroPane.hidden) return say("Stopped");
  askConsent("The macro has been stopped.");
  byId("run").focus();
});
byId("run").addEventListener("click", () => {
  consent.hidden = true;
  macro.focus();
  refresh();
});
byId("layouts").addEventListener("mouseover", ({ target }) => {
  const at = (target as HTMLElement).closest<HTMLElement>("[data-at]")?.dataset["at"];
  results.light(at === undefined ? undefined : Number(at), true);
});
addEventListener("hashchange", openLink);
if (!openLink()) openExample("ToMigrationState");
