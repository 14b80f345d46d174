import { EditorState, type Extension } from "@codemirror/state";
import { EditorView } from "@codemirror/view";
import { draftOf, keepDraft, keepPlace, lastPlace } from "./drafts.js";
import { createEditor, resetEditor } from "./editor.js";
import { EXAMPLES } from "./examples.js";
import { fromFragment, toFragment } from "./link.js";
import { NOTHING, type Problem, type Program, type Reply } from "./messages.js";
import { byId, Results } from "./results.js";
import { Runner } from "./runner.js";

const FROM_A_LINK = "came with the link. It is code that would run in your browser, so read it first.";
const FIRST_EXAMPLE = "ToMigrationState";

const menu = byId<HTMLSelectElement>("examples");
const [macroPane, consent] = [byId("macro-pane"), byId("consent")];
const say = (text: string): void => void (byId("status").textContent = text);

/** What is open: an example by its name or a link by its fragment, as it was before any edit, and whether its code may run. */
let opened: { readonly place: string; readonly original: Program; mayRun: boolean };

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
const results: Results = new Results(source, output, macro);
const runner = new Runner(receive, (isSlow) => {
  byId("stop").hidden = !isSlow;
  if (isSlow) say("Expanding…");
});

function current(): Program {
  return { source: source.state.doc.toString(), macro: macroPane.hidden ? undefined : macro.state.doc.toString() };
}

const isSame = (a: Program, b: Program): boolean => a.source === b.source && a.macro === b.macro;

function refresh(): void {
  const program = current();
  const isEdited = !isSame(program, opened.original);
  results.forget();
  keepDraft(opened.place, isEdited ? program : undefined);
  byId("reset").hidden = !isEdited;
  runner.run({ ...program, mayRun: opened.mayRun });
}

function receive(reply: Reply, program: Program): void {
  if (!isSame(program, current())) return;
  if (reply.hasCode && !opened.mayRun)
    return askConsent(macroPane.hidden ? `This \`comptime\` ${FROM_A_LINK}` : `This macro ${FROM_A_LINK}`);
  consent.hidden = true;
  results.show("failure" in reply ? NOTHING : reply);
  say("failure" in reply ? reply.failure : summaryOf(reply.problems));
}

function summaryOf(problems: readonly Problem[]): string {
  const counts = ["error", "warning"].flatMap((word) => {
    const count = problems.filter(({ severity }) => severity === word).length;
    return count > 0 ? `${count} ${word}${count === 1 ? "" : "s"}` : [];
  });
  return counts.join(", ") || "No errors";
}

/** The first reason stands for as long as the page asks. */
function askConsent(reason: string): void {
  const subject = macroPane.hidden ? "code" : "macro";
  if (consent.hidden) byId("consent-text").textContent = reason;
  byId("run").textContent = `Run this ${subject}`;
  consent.hidden = false;
  results.show(NOTHING);
  say(`The ${subject} is not running`);
}

/** Consent is not kept with a draft, so the code of a link waits for it each time. */
function open(place: string, original: Program): void {
  const program = draftOf(place) ?? original;
  runner.stop();
  opened = { place, original, mayRun: EXAMPLES.has(place) };
  if (EXAMPLES.has(place)) menu.value = place;
  else menu.selectedIndex = 0;
  keepPlace(place);
  macroPane.hidden = program.macro === undefined;
  consent.hidden = true;
  // Undo must not bring back code that nobody has agreed to.
  resetEditor(macro, program.macro ?? "");
  resetEditor(source, program.source);
  output.scrollDOM.scrollTop = 0;
  refresh();
}

/** Opens an example or a link. Gives whether there is one at that place. */
function openPlace(place: string): boolean {
  const program = EXAMPLES.get(place) ?? fromFragment(place);
  if (program) open(place, program);
  return program !== undefined;
}

function openLink(): boolean {
  try {
    return openPlace(location.hash);
  } catch (error) {
    open("#source=", { source: "" });
    runner.stop();
    say((error as Error).message);
    return true;
  }
}

async function share(): Promise<void> {
  const fragment = toFragment(current());
  if (!fragment) return say("No link was made: it would be longer than 1 MiB.");
  history.replaceState(null, "", fragment);
  // The address now names this program, and a reload has to find its later edits.
  opened = { place: fragment, original: current(), mayRun: opened.mayRun };
  keepPlace(fragment);
  menu.selectedIndex = 0;
  byId("reset").hidden = true;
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
  openPlace(menu.value);
});
byId("reset").addEventListener("click", () => {
  keepDraft(opened.place, undefined);
  open(opened.place, opened.original);
});
byId("share").addEventListener("click", () => void share());
byId("stop").addEventListener("click", () => {
  runner.stop();
  opened.mayRun = false;
  askConsent(`The ${macroPane.hidden ? "code" : "macro"} has been stopped.`);
  byId("run").focus();
});
byId("run").addEventListener("click", () => {
  opened.mayRun = consent.hidden = true;
  (macroPane.hidden ? source : macro).focus();
  refresh();
});
byId("layouts").addEventListener("mouseover", ({ target }) => {
  const at = (target as HTMLElement).closest<HTMLElement>("[data-at]")?.dataset["at"];
  results.light(at === undefined ? undefined : Number(at), true);
});
addEventListener("hashchange", openLink);
if (!openLink() && !openPlace(lastPlace())) openPlace(FIRST_EXAMPLE);
