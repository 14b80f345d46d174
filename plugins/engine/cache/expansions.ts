// Expansions on the disk. A file has one entry, which holds for as long as its text and all of its inputs are the same.

import type { Source } from "../../quote/token.js";
import type { Diagnostic } from "../diagnostics.js";
import type { Mapping } from "../output/edits.js";
import type { Inputs } from "../resolve/inputs.js";
import type { Outcome } from "../result.js";
import { cacheFolderOf, digestOf, readEntry, writeEntry } from "./store.js";

/** A digest of qderive's own source, which its build fills in. */
declare const QDERIVE_BUILD: string | undefined;

type Stored = [
  source: string,
  answers: [question: string, digest: string | null][],
  dependencies: readonly string[],
  warnings: readonly Diagnostic[],
  edited: [code: string, mappings: string] | null,
];

const KINDS: readonly Mapping["kind"][] = ["source", "spliced", "generated"];

/** Many files have the same inputs. */
const digests = new Map<string, readonly [answer: string, digest: string]>();

function digestTo(question: string, answer: string | undefined): string | null {
  if (answer === undefined) return null;
  if (answer.length < 32) return answer;
  if (digests.get(question)?.[0] !== answer) digests.set(question, [answer, digestOf(answer)]);
  return digests.get(question)![1];
}

/** The place of one file's expansion. */
export class CacheSlot {
  static of(source: Source, inputs: Inputs, reloadable = false): CacheSlot | undefined {
    const folder = typeof QDERIVE_BUILD === "string" ? cacheFolderOf(source.fileName) : undefined;
    if (folder === undefined) return undefined;
    const key = [QDERIVE_BUILD, source.fileName, inputs.configOf(source.fileName), reloadable].join("\0");
    return new CacheSlot(folder, key, digestOf(source.text));
  }

  private constructor(
    private readonly folder: string,
    private readonly key: string,
    private readonly digest: string,
  ) {}

  /** The stored outcome, if `inputs` gives the answers that it was made from. */
  read(inputs: Inputs): Outcome | undefined {
    const entry = readEntry(this.folder, this.key);
    if (entry === undefined) return undefined;
    const [source, answers, dependencies, warnings, edited] = JSON.parse(entry) as Stored;
    if (source !== this.digest) return undefined;
    if (answers.some(([question, digest]) => digestTo(question, inputs.answerTo(question)) !== digest))
      return undefined;
    return {
      edited: edited ? { code: edited[0], mappings: mappingsIn(edited[1]) } : undefined,
      diagnostics: [],
      warnings: warnings.map((each) => ({ ...each, help: each.help, related: each.related })),
      dependencies,
    };
  }

  /** An error is found again each time, as its cause may be one that passes, such as a lack of memory. */
  write({ edited, diagnostics, warnings, dependencies }: Outcome, { answers, isWhole }: Inputs): void {
    if (!isWhole || diagnostics.length > 0) return;
    const stored: Stored = [
      this.digest,
      Array.from(answers, ([question, answer]) => [question, digestTo(question, answer)]),
      dependencies,
      warnings,
      edited ? [edited.code, textOf(edited.mappings)] : null,
    ];
    writeEntry(this.folder, this.key, JSON.stringify(stored));
  }
}

function textOf(mappings: readonly Mapping[]): string {
  let text = "";
  for (const { kind, inert, start, end, sourceStart, sourceEnd } of mappings)
    text += `,${KINDS.indexOf(kind) + (inert ? KINDS.length : 0)},${start},${end},${sourceStart},${sourceEnd}`;
  return `[${text.slice(1)}]`;
}

function mappingsIn(text: string): Mapping[] {
  const numbers = JSON.parse(text) as number[];
  const mappings: Mapping[] = [];
  for (let at = 0; at < numbers.length; at += 5) {
    const mapping: Mapping = {
      kind: KINDS[numbers[at]! % KINDS.length]!,
      start: numbers[at + 1]!,
      end: numbers[at + 2]!,
      sourceStart: numbers[at + 3]!,
      sourceEnd: numbers[at + 4]!,
    };
    mappings.push(numbers[at]! < KINDS.length ? mapping : { ...mapping, inert: true });
  }
  return mappings;
}
