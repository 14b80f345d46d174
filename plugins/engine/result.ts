import type { Source } from "../quote/token.js";
import type { Diagnostic } from "./diagnostics.js";
import type { Edited, Mapping } from "./output/edits.js";
import { sourceMapOf, type SourceMap } from "./output/source-map.js";
import type { Inputs } from "./resolve/inputs.js";

/** An expanded file. */
export interface ExpandResult {
  /** TypeScript with no macro left. Where there are diagnostics, it is as much as could be expanded. */
  readonly code: string;
  readonly map: SourceMap;
  /** What `map` says, by offsets, and with generated text marked. */
  readonly mappings: readonly Mapping[];
  /** The errors. */
  readonly diagnostics: readonly Diagnostic[];
  /** What may be a fault. No host fails for these. */
  readonly warnings: readonly Diagnostic[];
  /** The other files that the result depends on. */
  readonly dependencies: readonly string[];
}

/** What expanding a file comes to. */
export interface Outcome extends Pick<ExpandResult, "diagnostics" | "warnings" | "dependencies"> {
  readonly edited: Edited | undefined;
}

export class Result implements ExpandResult {
  /** The map is built when it is first read, since hosts that work by offsets never need it. All results share the getter. */
  static readonly #MAP = {
    enumerable: true,
    get(this: Result): SourceMap {
      return (this.#map ??= sourceMapOf(this.#source, this.code, this.mappings));
    },
  };

  declare readonly map: SourceMap;
  readonly code: string;
  readonly mappings: readonly Mapping[];
  readonly diagnostics: readonly Diagnostic[];
  readonly warnings: readonly Diagnostic[];
  readonly dependencies: readonly string[];
  readonly #source: Source;
  readonly #answers: Inputs["answers"] | undefined;
  #map: SourceMap | undefined;

  constructor(source: Source, outcome: Partial<Outcome> = {}, inputs?: Inputs) {
    const { edited, diagnostics = [], warnings = [], dependencies = [] } = outcome;
    const end = source.text.length;
    this.#source = source;
    this.#answers = inputs?.answers;
    this.code = edited?.code ?? source.text;
    this.mappings = edited?.mappings ?? [{ kind: "source", start: 0, end, sourceStart: 0, sourceEnd: end }];
    this.diagnostics = diagnostics;
    this.warnings = warnings;
    this.dependencies = dependencies;
    Object.defineProperty(this, "map", Result.#MAP);
  }

  /** Whether the same text would give this result again, with the files as `now` has them. */
  static isCurrent(result: ExpandResult, now: Inputs): boolean {
    if (!(#answers in result)) return false;
    for (const [question, answer] of result.#answers ?? []) if (now.answerTo(question) !== answer) return false;
    return true;
  }
}
