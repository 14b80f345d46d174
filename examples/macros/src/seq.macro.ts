import { defineMacro, ident, quote } from "qderive/macro";

const MAX_CASES = 4096;

/**
 * `seq(opcode, 0x10, 0x14, (n) => { … })` becomes a `switch` with a case for each number from the first up to the last, which is left
 * out. In each, `n` is a constant, so that a compiler can fold what is computed from it. A `return` leaves the enclosing function.
 */
export const seq = defineMacro<(value: number, from: number, to: number, body: (n: number) => unknown) => void>({
  name: "seq",
  expand(call, cx) {
    const [value, , , body] = call.arguments;
    const [, from, to] = call.constants;
    if (typeof from !== "number" || typeof to !== "number" || !(to - from <= MAX_CASES))
      return void cx.error(call, `The bounds have to be constants, at most ${MAX_CASES} apart.`);
    const [parameter] = body?.type === "ArrowFunctionExpression" ? body.params : [];
    if (body?.type !== "ArrowFunctionExpression" || parameter?.type !== "Identifier")
      return void cx.error(body ?? call, "The last argument has to be written as `(n) => …`.");

    const numbers = Array.from({ length: to - from }, (_, index) => from + index);
    return quote`switch (${value}) {
      #(case ${numbers}: {
        const ${ident(parameter.name)}: number = ${numbers};
        ${body.body};
        break;
      })*
    }`;
  },
});
