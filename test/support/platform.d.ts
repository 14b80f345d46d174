// All that most scratch projects use of Node and of the DOM. To read the real declarations would take half of each run of a compiler.

declare const console: { log(...values: unknown[]): void; error(...values: unknown[]): void };
declare const process: { argv: string[] };

declare module "node:fs" {
  export function existsSync(path: string): boolean;
}
