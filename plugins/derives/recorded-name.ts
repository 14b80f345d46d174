import { docComment, type DeriveInput, type Tokens } from "../macro/api.js";

// A `.d.ts` file keeps no decorator and no initializer, but it keeps doc comments. So a generated static records its name in
// one, for the projects that use the class as a library. Published libraries hold these tags: they can never change.

type Tag = "qomType" | "stateName" | "serdeTag";

/** The doc comment that records a name. */
export function recordName(tag: Tag, name: string): Tokens {
  return docComment(`@${tag} ${JSON.stringify(name)}`);
}

/** The name that a class's own static member records, if it does. */
export function recordedName(declaration: DeriveInput, member: string, tag: Tag): string | undefined {
  const comments = declaration.members.find((each) => each.static && each.name === member)?.node.leadingComments ?? [];
  if (comments.length === 0) return undefined;
  const literal = new RegExp(String.raw`@${tag} ("(?:[^"\\\p{Cc}]|\\["\\/bfnrt]|\\u[\da-f]{4})*")`, "u").exec(
    comments.at(-1)?.value ?? "",
  )?.[1];
  return literal === undefined ? undefined : (JSON.parse(literal) as string);
}
