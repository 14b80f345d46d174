// What the page and its worker say to each other.

/** Offsets in a text. */
export interface Range {
  readonly start: number;
  readonly end: number;
}

/** What a visitor has written. */
export interface Program {
  readonly source: string;
  /** A macro module, which the source imports as `./macro.js`. */
  readonly macro?: string | undefined;
}

/** A program to expand. Without `mayRun`, none of its code is run: neither its macro nor a `comptime`. */
export interface Request extends Program {
  readonly mayRun: boolean;
}

/** An error or a warning. */
export interface Problem extends Range {
  readonly pane: "source" | "macro";
  readonly severity: "error" | "warning";
  readonly line: number;
  readonly text: string;
}

/** A range of the expansion that a derive wrote, and the offset in the source of what caused it. */
export interface Generated extends Range {
  readonly cause: number;
}

/** One line of a wire layout. An offset or a size that depends on the state is `undefined`. */
export interface Row {
  readonly offset: number | undefined;
  readonly size: number | undefined;
  readonly type: string;
  readonly field: string;
  readonly version: string;
  /** Where its field starts in the source. */
  readonly at: number | undefined;
}

export interface Layout {
  readonly title: string;
  readonly rows: readonly Row[];
}

export interface Expansion {
  readonly code: string;
  readonly generated: readonly Generated[];
  /** The fields and enum members of the source. */
  readonly fields: readonly Range[];
  readonly problems: readonly Problem[];
  readonly layouts: readonly Layout[];
}

/** The answer to a `Request`. */
export type Reply = (Expansion | { readonly failure: string }) & {
  /** The program has code to run. It has been run, where the request allowed that. */
  readonly hasCode: boolean;
};

/** What is shown where nothing was expanded. */
export const NOTHING: Expansion = { code: "", generated: [], fields: [], problems: [], layouts: [] };
