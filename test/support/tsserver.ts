import { createInterface } from "node:readline";
import { placeOf, start } from "./project.js";

/** A client of tsserver's protocol. Places are given as the first occurrence of a text in a file. */
export class TsServer {
  #waiting = new Map();
  #sequence = 0;
  #texts = new Map();

  constructor(project, tsserver) {
    this.project = project;
    // An editor has the server look for plugins beside the project, where its own copy of TypeScript is elsewhere.
    const flags = ["--disableAutomaticTypingAcquisition", "--pluginProbeLocations", project.directory];
    this.child = start(process.execPath, [tsserver, ...flags], { cwd: project.directory }).child;
    createInterface({ input: this.child.stdout }).on("line", (line) => {
      const message = line.startsWith("{") && JSON.parse(line);
      if (message.type === "response") this.#waiting.get(message.request_seq)?.(message);
    });
  }

  async request(command, parameters) {
    const seq = ++this.#sequence;
    this.child.stdin.write(`${JSON.stringify({ seq, type: "request", command, arguments: parameters })}\n`);
    const response = await new Promise((resolve) => this.#waiting.set(seq, resolve));
    if (!response.success) throw new Error(response.message);
    return response.body;
  }

  /** Opens a file, or replaces its text, without saving it. */
  async open(name, text = this.project.read(name)) {
    this.#texts.set(name, text);
    await this.request("updateOpen", { openFiles: [{ file: this.project.path(name), fileContent: text }] });
  }

  textOf(name) {
    return this.#texts.get(name) ?? this.project.read(name);
  }

  /** `|` in `marked` is the cursor. */
  at(command, name, marked, more = {}) {
    const { line, column } = placeOf(this.textOf(name), marked.replace("|", ""));
    return this.request(command, {
      file: this.project.path(name),
      line,
      offset: column + marked.indexOf("|"),
      ...more,
    });
  }

  /** The text of a span on one line. */
  spanText(file, { start, end }) {
    const line = this.textOf(file.slice(this.project.directory.length + 1)).split("\n")[start.line - 1];
    return line.slice(start.offset - 1, end.line === start.line ? end.offset - 1 : undefined);
  }

  /** Each error and hint of a file, as its code and the text that it marks. */
  async problems(name) {
    const file = this.project.path(name);
    const kinds = ["syntactic", "semantic", "suggestion"].map((kind) =>
      this.request(`${kind}DiagnosticsSync`, { file }),
    );
    return (await Promise.all(kinds)).flat().map((each) => [each.code, this.spanText(file, each)]);
  }

  /** A file's text after some edits. */
  edited(name, edits) {
    const lines = this.textOf(name).split("\n");
    const offsetOf = ({ line, offset }) =>
      lines.slice(0, line - 1).reduce((sum, each) => sum + each.length + 1, offset - 1);
    const ordered = edits.toReversed().toSorted((a, b) => offsetOf(b.start) - offsetOf(a.start));
    return ordered.reduce(
      (text, { start, end, newText }) => text.slice(0, offsetOf(start)) + newText + text.slice(offsetOf(end)),
      this.textOf(name),
    );
  }
}
