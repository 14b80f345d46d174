/** A line counted from 1 and a column counted from 0, as Babel and source maps have them. */
export interface Position {
  readonly line: number;
  readonly column: number;
}

/** The index of the last item that passes `test`, where all that pass come first. -1 where none does. */
export function lastPassing<Item>(items: readonly Item[], test: (item: Item) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >>> 1;
    if (test(items[middle]!)) low = middle + 1;
    else high = middle;
  }
  return low - 1;
}

/** Converts between offsets and positions in one text. */
export class Lines {
  /** The offset at which each line starts. */
  readonly starts: readonly number[];

  constructor(text: string) {
    this.starts = [0, ...Array.from(text.matchAll(/\r\n?|[\n\u2028\u2029]/g), (end) => end.index + end[0].length)];
  }

  positionAt(offset: number): Position {
    const index = lastPassing(this.starts, (start) => start <= offset);
    return { line: index + 1, column: offset - this.starts[index]! };
  }
}
