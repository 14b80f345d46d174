// Expands each input that is past a limit, and prints the codes of its diagnostics and the time that it took.
import { expand } from "qderive/engine";
import { OPTIONS, PAST_A_LIMIT } from "./limits.js";

const results = PAST_A_LIMIT.map(({ name, code, source }) => {
  const start = performance.now();
  const codes = expand(source, "/input.ts", OPTIONS).diagnostics.map((each) => each.code);
  return { name, code, codes: [...new Set(codes)], time: performance.now() - start };
});
console.log(JSON.stringify(results));
