// Node never loads a module twice. To load a program's TypeScript again, each *generation* of it gets URLs of its own.

import { pathToFileURL } from "node:url";

const KEY = "qderive.loading";
const QUERY = "?qderive-generation=";

/** What a thread is loading. */
export interface Loading {
  /** For `require`, which has no URLs. */
  generation?: string | undefined;
  /** Is told of the files that each module was made from. */
  onFiles?: ((paths: readonly string[]) => void) | undefined;
}

export function loading(): Loading {
  return ((globalThis as Record<symbol, Loading | undefined>)[Symbol.for(KEY)] ??= {});
}

export function urlOf(path: string, generation: string | undefined): string {
  return pathToFileURL(path).href + (generation === undefined ? "" : QUERY + generation);
}

export function generationIn(url: string | undefined): string | undefined {
  return url?.split(QUERY)[1];
}
