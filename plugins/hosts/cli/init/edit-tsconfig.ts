import {
  findNodeAtLocation,
  getNodeValue,
  parseTree,
  printParseErrorCode,
  type Node,
  type ParseError,
} from "jsonc-parser";
import { layoutOf, marginAt, startsLine } from "../../../engine/output/layout.js";
import { isRecord } from "../../../engine/resolve/json-file.js";
import { Lines } from "../../../engine/source/lines.js";
import { InputError } from "../terminal.js";

const TRANSFORMER = { transform: "qderive/ts-patch", transformProgram: true };
const EDITOR = { name: "qderive/editor" };

const inline = (value: unknown): string => JSON.stringify(value, null, 1).replace(/\s*\n\s*/g, " ");

/** A tsconfig's text with qderive's plugins in it. Text is only inserted, so comments and layout stay as they are. */
export function withPlugins(text: string, name: string, inherited: readonly unknown[]): string {
  const errors: ParseError[] = [];
  const root = parseTree(text, errors, { allowTrailingComma: true, allowEmptyContent: true });
  const refuse = (offset: number, reason: string): never => {
    const { line, column } = new Lines(text).positionAt(offset);
    throw new InputError(`${name}:${line}:${column + 1}: ${reason}. The file was not changed.`);
  };
  if (errors[0]) refuse(errors[0].offset, `this is not JSON (${printParseErrorCode(errors[0].error)})`);
  if (!root)
    return withPlugins(`${text}${text.trim() && layoutOf(text).lineEnd}{}${layoutOf(text).lineEnd}`, name, inherited);
  const options = findNodeAtLocation(root, ["compilerOptions"]);
  const plugins = findNodeAtLocation(root, ["compilerOptions", "plugins"]);
  for (const [node, type] of [
    [root, "object"],
    [options, "object"],
    [plugins, "array"],
  ] as const) {
    if (node && node.type !== type) refuse(node.offset, `this has to be an ${type}`);
  }

  // A list of its own replaces the one that a tsconfig inherits.
  const present = plugins ? (getNodeValue(plugins) as unknown[]) : inherited;
  const has = (key: string, value: string): boolean => present.some((each) => isRecord(each) && each[key] === value);
  const incomplete = plugins?.children?.find(
    (each) =>
      findNodeAtLocation(each, ["transform"])?.value === TRANSFORMER.transform &&
      !findNodeAtLocation(each, ["transformProgram"]),
  );
  if (incomplete) return withPlugins(insertFirst(text, incomplete, ['"transformProgram": true']), name, inherited);
  const missing = [
    has("transform", TRANSFORMER.transform) ? [] : TRANSFORMER,
    has("name", EDITOR.name) ? [] : EDITOR,
  ].flat();
  if (missing.length === 0) return text;

  if (plugins) return insertFirst(text, plugins, missing.map(inline));
  const property = `"plugins": [${[...missing, ...inherited].map(inline).join(", ")}]`;
  return options
    ? insertFirst(text, options, [property])
    : insertFirst(text, root, [`"compilerOptions": { ${property} }`]);
}

/** A tsconfig's text with a flag among its options. It has passed `withPlugins`. */
export function withFlag(text: string, flag: string): string {
  const root = parseTree(text, [], { allowTrailingComma: true })!;
  const options = findNodeAtLocation(root, ["compilerOptions"]);
  const property = `"${flag}": true`;
  return insertFirst(text, options ?? root, [options ? property : `"compilerOptions": { ${property} }`]);
}

/** Adds items at the start of an object or an array, on lines of their own if it has several. */
function insertFirst(text: string, container: Node, items: readonly string[]): string {
  const open = container.offset + 1;
  const first = container.children?.[0];
  const { indent, lineEnd } = layoutOf(text);
  const list = (between: string): string => items.join(`,${between}`) + (first ? "," : "");
  const restOfLine = /[ \t]*(?:\/\/.*)?(?=\r?\n)/y;
  restOfLine.lastIndex = open;
  const rest = restOfLine.exec(text)?.[0];
  if (rest === undefined)
    return `${text.slice(0, open)}${container.type === "object" ? " " : ""}${list(" ")}${first && text[open] !== " " ? " " : ""}${text.slice(open)}`;
  const start =
    lineEnd +
    (first && startsLine(text, first.offset)
      ? marginAt(text, first.offset)
      : marginAt(text, container.offset) + indent);
  return text.slice(0, open + rest.length) + start + list(start) + text.slice(open + rest.length);
}
