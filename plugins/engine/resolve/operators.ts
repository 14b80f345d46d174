import type { Constant } from "../../macro/scalars.js";

// JavaScript's own operators do the work, on whatever constants they are given. The types say `number` only to let them.
type Binary = (left: number, right: number) => Constant;

const BINARY: Readonly<Record<string, Binary>> = {
  "+": (left, right) => left + right,
  "-": (left, right) => left - right,
  "*": (left, right) => left * right,
  "/": (left, right) => left / right,
  "%": (left, right) => left % right,
  "**": (left, right) => left ** right,
  "|": (left, right) => left | right,
  "&": (left, right) => left & right,
  "^": (left, right) => left ^ right,
  "<<": (left, right) => left << right,
  ">>": (left, right) => left >> right,
  ">>>": (left, right) => left >>> right,
  "<": (left, right) => left < right,
  ">": (left, right) => left > right,
  "<=": (left, right) => left <= right,
  ">=": (left, right) => left >= right,
  "===": (left, right) => left === right,
  "!==": (left, right) => left !== right,
  "&&": (left, right) => left && right,
  "||": (left, right) => left || right,
  "??": (left, right) => left ?? right,
};

const UNARY: Readonly<Record<string, (operand: number) => Constant>> = {
  "-": (operand) => -operand,
  "+": (operand) => +operand,
  "~": (operand) => ~operand,
  "!": (operand) => !operand,
};

const FUNCTIONS = new Map<string, (...operands: number[]) => Constant>([
  ["BigInt", BigInt],
  ["Number", Number],
  ...(["abs", "ceil", "floor", "log2", "max", "min", "pow", "round", "trunc"] as const).map(
    (name) => [`Math.${name}`, Math[name].bind(Math)] as const,
  ),
]);

/** The globals whose values are constants. */
export const GLOBAL_CONSTANTS: ReadonlyMap<string, Constant> = new Map([
  ["NaN", NaN],
  ["Infinity", Infinity],
  ["Math.PI", Math.PI],
  ["Number.MAX_SAFE_INTEGER", Number.MAX_SAFE_INTEGER],
  ["Number.MIN_SAFE_INTEGER", Number.MIN_SAFE_INTEGER],
  ["Number.POSITIVE_INFINITY", Infinity],
  ["Number.NEGATIVE_INFINITY", -Infinity],
]);

/** Past these, a constant is left for run time: a few lines could otherwise ask for gigabytes. */
const MAX_BIGINT = 1n << 4096n;
const MAX_EXPONENT = 4096n;
const MAX_STRING = 1 << 20;

function apply(
  operation: ((...operands: number[]) => Constant) | undefined,
  operands: readonly unknown[],
): Constant | undefined {
  if (!operation || operands.includes(undefined)) return undefined;
  try {
    const result = operation(...(operands as number[]));
    if (typeof result === "bigint" && (result > MAX_BIGINT || result < -MAX_BIGINT)) return undefined;
    return typeof result === "string" && result.length > MAX_STRING ? undefined : result;
  } catch {
    // It would throw at run time too, as `1n + 1` does.
    return undefined;
  }
}

/** The result of a binary operator, where both operands are known. */
export function applyBinary(
  operator: string,
  left: Constant | undefined,
  right: Constant | undefined,
): Constant | undefined {
  const grows = operator === "**" || operator === "<<" || operator === ">>";
  if (grows && typeof right === "bigint" && (right > MAX_EXPONENT || right < -MAX_EXPONENT)) return undefined;
  return apply(BINARY[operator], [left, right]);
}

/** The result of a unary operator, where the operand is known. */
export function applyUnary(operator: string, operand: Constant | undefined): Constant | undefined {
  return apply(UNARY[operator], [operand]);
}

/** The result of a pure global function, where the arguments are known. */
export function callGlobal(name: string, operands: readonly (Constant | undefined)[]): Constant | undefined {
  return apply(FUNCTIONS.get(name), operands);
}
