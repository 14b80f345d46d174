/** A definition's documentation, as Markdown that is safe inside a doc comment. */
export interface Docs {
  readonly text: string;
  readonly since: string | undefined;
  /** What it says of each member, argument, value or branch. */
  readonly members: ReadonlyMap<string, string>;
  readonly features: ReadonlyMap<string, string>;
}

const MEMBER = /^@([\w.-]+):\s*(.*)/;
const SECTION = /^(?:(Arguments|Features|Since|TODO|Examples?|Returns|Errors|Notes?):+|\.\. (qmp-example)::)\s*(.*)/;

/** One part of a comment: the text, a member, or a section with a title. */
interface Part {
  readonly title: string | undefined;
  readonly lines: string[];
}

/** Any layout is taken, and what is not understood stays text. */
export function readDocs(comment: readonly string[] = []): Docs {
  const [members, features] = [new Map<string, string>(), new Map<string, string>()];
  const paragraphs: string[] = [];
  let since: string | undefined;
  let described = members;
  for (const { title, lines } of partsOf(comment)) {
    const text = unindented(lines);
    if (title === "Features") described = features;
    if (title?.[0] === "@") described.set(title.slice(1), prose(text));
    else if (title === "Since") since = prose(text);
    else if (/example/i.test(title ?? "")) paragraphs.push(`Example:\n\`\`\`\n${inert(text)}\n\`\`\``);
    else if (text && title !== "TODO") paragraphs.push(prose(title ? `${title}: ${text}` : text));
  }
  return { text: paragraphs.join("\n\n"), since, members, features };
}

function partsOf([first = "", ...lines]: readonly string[]): Part[] {
  let part: Part = { title: undefined, lines: [first.replace(MEMBER, "$2")] };
  const parts = [part];
  for (const line of lines) {
    const [member, section] = [MEMBER.exec(line), SECTION.exec(line)];
    // A line at the margin after an empty one ends a description. The old examples have such lines inside them.
    const resumes =
      /^\S/.test(line) && part.lines.at(-1) === "" && part.lines.some(Boolean) && !/^Examples?$/.test(part.title ?? "");
    const title = member ? `@${member[1]}` : (section?.[1] ?? section?.[2]);
    if (title ?? (resumes && part.title)) parts.push((part = { title, lines: [member?.[2] ?? section?.[3] ?? line] }));
    else part.lines.push(line);
  }
  return parts;
}

function unindented([first = "", ...rest]: readonly string[]): string {
  const margin = rest.reduce((least, line) => (line ? Math.min(least, line.search(/\S/)) : least), Infinity);
  return [first, ...rest.map((line) => line.slice(margin))].join("\n").replace(/^\n+/, "").trimEnd();
}

/** A reference such as `@name` becomes code. */
function prose(text: string): string {
  return inert(text.replace(/(?<![\w`])@([\w-]+(?:\.[\w-]+)*)/g, "`$1`"));
}

/** Text that starts no tag and no code block. */
function inert(text: string): string {
  return text
    .replace(/`{3,}/g, (run) => "'".repeat(run.length))
    .replace(/(?<![\p{L}\p{N}])@/gu, "\\@")
    .replace(/[^\P{Cc}\n\t]|[\u2028\u2029\u202a-\u202e\u2066-\u2069]/gu, " ");
}
