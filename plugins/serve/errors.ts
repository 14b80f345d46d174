/** A fault in what `serve` or `replay` was given, or in the machine that it runs on. */
export class ServeError extends Error {
  override readonly name = "ServeError";
}

/** A request that is answered with an error number. */
export class Refusal extends Error {
  constructor(
    readonly errno: number,
    reason: string,
  ) {
    super(reason);
  }
}

/** The frames of Node and of qderive itself. */
const OUR_FRAME =
  /\bnode:|<anonymous>\)?$|[/\\]dist[/\\](?:esm|cjs)[/\\](?:runtime|plugins)[/\\]|[/\\]node_modules[/\\]commander/;

/** An error's text, with its places in the user's code. */
export function describeError(error: unknown): string {
  if (!(error instanceof Error)) return String(error);
  if (error instanceof ServeError) return error.message;
  const frames = (error.stack ?? "").split("\n").filter((line) => /^\s+at /.test(line) && !OUR_FRAME.test(line));
  return [String(error).replace(/^Error: /, ""), ...frames].join("\n");
}

/** Passes on the first messages of every few seconds, since a guest can cause any number. */
export function throttled(report: (message: string) => void): (message: string) => void {
  const [MOST, PERIOD] = [20, 5000];
  let [count, since] = [0, -Infinity];
  return (message) => {
    if (performance.now() - since > PERIOD) [count, since] = [0, performance.now()];
    if (++count <= MOST) report(message);
    else if (count === MOST + 1) report("Further messages are left out for some seconds.");
  };
}
