import { parseExpression } from "@babel/parser";
import * as t from "@babel/types";
import fc from "fast-check";
import { docComment, ident, propertyKey, quote, QuoteError, raw } from "qderive/macro";
import { describe, expect, test } from "vitest";

const evaluate = (code) => (0, eval)(`(${code})`);
// The transform lowers `quote` only where it is the tag itself, so this one is lexed at run time.
const unlowered = quote;

describe("interpolation", () => {
  test("splices tokens, nested quotes and anything with toTokens", () => {
    const point = { toTokens: () => quote`new Point(${1}, ${2})` };
    expect(String(quote`draw(${point}, ${quote`a.${ident("b")}`}, ${undefined}${null})`)).toBe(
      "draw(new Point(1, 2), a.b, null)",
    );
  });

  test.each([0, "", false, -0, NaN, Infinity, -Infinity, 1n << 63n, -1n, 1e21, 5e-324, null])(
    "the literal %o has the same value",
    (value) => {
      expect(evaluate(quote`${value}`)).toBe(value);
    },
  );

  test("any text stays text", () => {
    const awkward = fc.constantFrom('"', "'", "`", "${", "*/", "\n", "\r", "\u2028", "\\", "\0", "\ud800", "</script>");
    const texts = fc.array(fc.oneof(awkward, fc.string())).map((parts) => parts.join(""));
    fc.assert(
      fc.property(texts, (text) => {
        expect(evaluate(quote`${docComment(text)} ${text}`)).toBe(text);
        expect(Object.keys(evaluate(quote`{ ${propertyKey(text)}: 1 }`))).toEqual([text]);
      }),
      { seed: 1 },
    );
    expect(Object.keys(evaluate(quote`{ ${propertyKey("__proto__")}: 1 }`))).toEqual(["__proto__"]);
  });

  test("negative numbers and neighbours do not merge", () => {
    expect(evaluate(quote`1-${-1}`)).toBe(2);
    expect(evaluate(quote`${-1}**2`)).toBe(1);
    expect(evaluate(quote`${1}.toFixed(1)`)).toBe("1.0");
    expect(evaluate(quote`typeof${ident("Math")}`)).toBe("object");
    expect(evaluate(quote`4/${raw("/a/.source.length")}`)).toBe(4);
  });

  test("refuses a value that has no code", () => {
    expect(() => quote`${new Date()}`).toThrow(/Hole 1 holds a value \(object\)/);
    expect(() => quote`${1}${[1]}`).toThrow(/Hole 2 holds an iterable/);
    expect(() => quote`${{ toTokens: () => "code" }}`).toThrow(QuoteError);
  });

  test("prints a node that was built or parsed elsewhere", () => {
    expect(String(quote`${parseExpression("a + b")} * 2`)).toBe("(a + b) * 2");
    expect(String(quote`${t.tsUnionType([t.tsStringKeyword(), t.tsNullKeyword()])}[]`)).toBe("(string | null)[]");
    expect(String(quote`() => ${t.objectExpression([])}`)).toBe("() => ({})");
  });
});

describe("precedence", () => {
  test.each([
    [quote`${raw("a + b")} * 2`, "(a + b) * 2"],
    [quote`${raw("A | B")}[]`, "(A | B)[]"],
    [quote`${raw("a * b")} + ${raw("c - d")}`, "a * b + (c - d)"],
    [quote`${raw("a ? b : c")} ? 1 : ${raw("d ? e : f")}`, "(a ? b : c) ? 1 : d ? e : f"],
    [quote`${raw("x => x")}(1)`, "(x => x)(1)"],
    [quote`${raw("a || b")} ?? !${raw("c in d")}`, "(a || b) ?? !(c in d)"],
    [quote`${raw("x as T")}.y`, "(x as T).y"],
    [quote`${raw("keyof T")}[] | ${raw("() => void")}`, "(keyof T)[] | (() => void)"],
    [quote`#(${[raw("a || b"), raw("c")]})&&*`, "(a || b) && c"],
    [quote`Map<${raw("A | B")}, Set<${raw("C | D")}>>`, "Map<A | B, Set<C | D>>"],
    [quote`${raw("Map<A, B | C>")}[]`, "Map<A, B | C>[]"],
    [quote`a<${raw("b | c")}`, "a<(b | c)"],
    [quote`f(${raw("a, b")}); let x: ${raw("A | B")} = ${raw("c + d")};`, "f(a, b); let x: A | B = c + d;"],
    [quote`${raw("static async")} *${ident("m")}() {} ${raw("get x")}() {}`, "static async *m() {} get x() {}"],
  ])("%s", (tokens, code) => expect(String(tokens)).toBe(code));

  test("any tree of operators keeps its value", () => {
    const OPERATORS = ["+", "-", "*", "%", "**", "<<", "|", "&", "^", "<", ">", "===", "&&", "||", "??"];
    const { tree } = fc.letrec((tie) => ({
      tree: fc.oneof(
        { maxDepth: 4 },
        fc.integer({ min: -3, max: 3 }).map((value) => [quote`${value}`, `(${value})`]),
        fc
          .tuple(fc.constantFrom("-", "+", "!", "~"), tie("tree"))
          .map(([operator, [code, text]]) => [quote`${raw(operator)}${code}`, `(${operator}${text})`]),
        fc
          .tuple(tie("tree"), fc.constantFrom(...OPERATORS), tie("tree"))
          .map(([a, operator, b]) => [quote`${a[0]} ${raw(operator)} ${b[0]}`, `(${a[1]} ${operator} ${b[1]})`]),
        fc
          .tuple(tie("tree"), tie("tree"), tie("tree"))
          .map(([a, b, c]) => [quote`${a[0]} ? ${b[0]} : ${c[0]}`, `(${a[1]} ? ${b[1]} : ${c[1]})`]),
      ),
    }));
    fc.assert(
      fc.property(tree, ([code, text]) => void expect(evaluate(code)).toBe(evaluate(text))),
      { seed: 1, numRuns: 2000 },
    );
  });
});

describe("repetition", () => {
  const [names, values] = [["a", "b"].map((name) => ident(name)), [1, 2]];

  test("takes separators, and several values in step", () => {
    expect(String(quote`{ #(${names}: ${values} + ${10}),* }`)).toBe("{ a: 1 + 10, b: 2 + 10 }");
    expect(String(quote`#(${names}).*`)).toBe("a.b");
    expect(String(quote`x#(.${names})*`)).toBe("x.a.b");
    expect(String(quote`#(${names}) || *`)).toBe("a || b");
    expect(String(quote`#(${names})/*`)).toBe("a / b");
    expect(String(quote`[#(${[]}),*]`)).toBe("[]");
    expect(String(quote`f(#(${[1, undefined, 2, undefined]}),*)`)).toBe("f(1, 2)");
  });

  test("can have * as its separator, and * after it", () => {
    expect(String(quote`#(${values})**`)).toBe("1 * 2");
    expect(String(quote`#(${[3]})* * 2`)).toBe("3 * 2");
  });

  test("nests", () => {
    expect(String(quote`[#([#(${[[1, 2], [3]]} + ${names}),*]),*]`)).toBe("[[1 + a, 2 + a], [3 + b]]");
  });

  test("has an optional form", () => {
    const declare = (type, value) => String(quote`let x#(: ${type})? #(= ${value})?;`);
    expect([declare(quote`u8`, 0), declare(undefined, false), declare()]).toEqual([
      "let x: u8 = 0;",
      "let x = false;",
      "let x;",
    ]);
    expect(String(quote`#(${names} #(= ${[1, undefined]})?),*`)).toBe("a = 1, b");
  });

  test("runs a generator once, for all of its uses", () => {
    const counted = (function* () {
      yield* [1, 2];
    })();
    expect(String(quote`#(${counted} + ${counted}),*; #(${counted}),*; #(${new Set("xy")}),*`)).toBe(
      '1 + 1, 2 + 2; 1, 2; "x", "y"',
    );
  });

  test("refuses iterables that differ in length, none, or one without end", () => {
    expect(() => quote`#(${names} ${[1]}),*`).toThrow("hole 1 has 2 items, and hole 2 has 1");
    expect(() => quote`#(${"text"} ${quote`a b`}),*`).toThrow(/needs an iterable/);
    expect(
      () =>
        quote`#(${(function* () {
          for (;;) yield 1;
        })()})*`,
    ).toThrow(/ran past/);
  });
});

describe("the text of a template", () => {
  test.each([
    "this.#p",
    "#p in o",
    "x.$",
    '"#(a)*"',
    "/* #( */ a",
    "`#(${a})*`",
    "/#(a)*/.test(b)",
    "a / b / (c)",
    "if (a) /[/)]/g.exec(b)",
    "a?.5:1",
  ])("%s is unchanged", (code) => {
    const strings = [code.replace(/`|\$\{/g, "\\$&")];
    expect(String(unlowered(Object.assign(strings, { raw: strings })))).toBe(code);
  });

  test("is raw, but for the escapes of a backtick and of ${", () => {
    expect(String(quote`"\n" + /\d\\/ + \`\${${1}}\``)).toBe('"\\n" + /\\d\\\\/ + `${1}`');
  });

  test("is checked when no transform ran", () => {
    expect(() => unlowered`"a ${1}"`).toThrow(/A hole cannot stand inside a string.*splice it whole/);
    expect(() => unlowered`\`a ${1}\``).toThrow(/inside a string/);
    expect(() => unlowered`/* ${1} */`).toThrow(/docComment/);
    expect(() => unlowered`(${1}`).toThrow(/never closed/);
    expect(() => unlowered`#(${[1]})`).toThrow(/no operator/);
  });

  test("gives the same code lowered and not", () => {
    const body = [quote`a();`, quote`b(); // last`];
    const lines = [
      "function f() {",
      "  if (x) {",
      "    a();",
      "    b(); // last",
      "  }",
      "",
      "  return [",
      "    1,",
      "  ]",
      "    .length;",
      "}",
    ];
    expect(
      String(quote`
      function f() {
      if (x) {
      #(${body})*
      ${undefined}
      }

      return [
      ${1},
      ]
      .length;
      }`).split("\n"),
    ).toEqual(lines);
    expect(String(unlowered`if (x) { #(${body})* }`)).toBe(String(quote`if (x) { #(${body})* }`));
    expect(String(quote`{ ${body[1]} }`)).toBe("{ b(); // last\n}");
  });
});

describe("ident and raw", () => {
  test("ident joins its parts and checks the result", () => {
    expect([ident`${"größe"}Of${2}`, ident("#p"), ident`${ident("a")}B`].map(String)).toEqual(["größeOf2", "#p", "aB"]);
    for (const name of ["", "a b", "a-b", "1a", "class", "#", "a;b", 5])
      expect(() => ident(name)).toThrow(/is not an identifier/);
  });

  test("raw takes whole tokens, and no repetition", () => {
    expect(String(raw("`a\\`${b}`"))).toBe("`a\\`${b}`");
    expect(() => raw("}")).toThrow(/matches no open bracket/);
    expect(() => raw("#(a)*")).toThrow(/cannot start a token/);
  });
});
