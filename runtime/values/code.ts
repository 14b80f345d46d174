// What only the text of a function tells. These questions are about code that no derive has seen: a subclass in a file that uses no
// macro, or a closure that a library made. The language has no other way to ask them.

/** Two functions have the same where one place in a program made both. */
export function codeOf(fn: object): string {
  return Function.prototype.toString.call(fn);
}

/** Whether the engine itself implements a function. */
export function isNative(fn: object): boolean {
  return codeOf(fn).replace(/\s+/g, "").endsWith("{[nativecode]}");
}

const TOKEN =
  /\s+|\/\/.*|\/\*[^]*?\*\/|"(?:\\[^]|[^"\\])*"|'(?:\\[^]|[^'\\])*'|#?[\p{ID_Continue}$\u200c\u200d]+|\+\+|--|[^]/uy;
const TEMPLATE_PART = /(?:\\[^]|\$(?!\{)|[^`\\$])*(?:`|\$\{)/y;
const PATTERN_REST = /(?:\\.|\[(?:\\.|[^\]\\\n])*\]|[^/\\\n[])+\//y;
/** After one of these, a slash starts a regular expression. */
const BEFORE_OPERAND = /^(?:[^\w$)\]}"'`]|return|typeof|case|in|of|void|yield|await|else)$/;

/** The tokens that stand directly in a class's body, outside its methods, strings and comments. */
function memberTokens(text: string): string[] {
  const [tokens, open]: [string[], string[]] = [[], []];
  let [at, last] = [0, ""];
  function take(pattern: RegExp): string {
    pattern.lastIndex = at;
    const [found = ""] = pattern.exec(text) ?? [];
    at += found.length;
    return found;
  }
  while (at < text.length) {
    let token = take(TOKEN);
    if (/^(?:\s|\/[/*])/.test(token)) continue;
    if (token === "/" && BEFORE_OPERAND.test(last) && take(PATTERN_REST)) token = '""';
    const closed = /^[)\]}]$/.test(token) ? open.pop() : undefined;
    if (token === "`" || closed === "${") token = take(TEMPLATE_PART).endsWith("`") ? '""' : "${";
    if (open.length === 1 && open[0] === "{") tokens.push(token);
    if (/^(?:[([{]|\$\{)$/.test(token)) open.push(token);
    last = token === "${" ? "{" : token;
  }
  return tokens;
}

const declared = /* @__PURE__ */ new WeakMap<object, readonly string[]>();

function ownPrivateFields(type: object): readonly string[] {
  if (!declared.has(type)) {
    const isField = (token: string, at: number, all: string[]): boolean =>
      token[0] === "#" && !/^(?:\.|static)$/.test(all[at - 1] ?? "") && !/^(?:\(|in)$/.test(all[at + 1] ?? "");
    declared.set(type, memberTokens(codeOf(type)).filter(isField));
  }
  return declared.get(type)!;
}

/** The `#private` instance fields that a class and its bases declare, up to `base` and without it. */
export function privateFieldsOf(type: unknown, base?: unknown): string[] {
  const names: string[] = [];
  for (let each = type; typeof each === "function" && each !== base; each = Object.getPrototypeOf(each))
    names.push(...ownPrivateFields(each));
  return names;
}
