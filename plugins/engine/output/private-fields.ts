// Nothing at run time can see a `#private` field. So a subclass whose fields no derive covers lists them, and a save or a
// comparison of its instances is refused.

import type * as t from "@babel/types";
import type { DeriveInput } from "../../macro/input.js";
import { classChain } from "../../macro/type-shape.js";
import type { Analysis } from "../analysis.js";
import type { Survey } from "../input/survey.js";
import type { Scoped } from "../resolve/evaluate.js";
import { pathOf } from "../resolve/resolve-name.js";
import type { Edits } from "./edits.js";

const KEY = '"qderive.privateFields"';

/** The derives that would miss such a field, each with the member by which a built class shows it. */
const COVERING = { PartialEq: "equalFields", ToMigrationState: "vmstate" };

/** With `usesMacros`, a class is marked too where its base is the platform's or cannot be found. */
export function listPrivateFields(analysis: Analysis, found: Survey, edits: Edits, usesMacros: boolean): void {
  const global = (name: string): string => (found.identifiers.has(name) ? `globalThis.${name}` : name);
  for (const subclass of found.subclasses) {
    const { body } = subclass.node;
    const names = body.body.flatMap((each) =>
      each.type === "ClassPrivateProperty" && !each.static ? `#${each.key.id.name}` : [],
    );
    const [first] = body.body;
    const isListed =
      first?.type === "StaticBlock" && analysis.project.text.slice(first.start!, first.end!).includes(KEY);
    if (isListed || names.length === 0 || !isUncovered(analysis, subclass, found, usesMacros)) continue;
    const key = `${global("Symbol")}.for(${KEY})`;
    edits.insert(body.start! + 1, ` static { ${global("Reflect")}.set(this, ${key}, ${JSON.stringify(names)}); }`);
  }
}

function isUncovered(
  analysis: Analysis,
  { node, scope }: Scoped<t.Class>,
  found: Survey,
  usesMacros: boolean,
): boolean {
  const binding = found.declarations.find((each) => each.node === node);
  const own = binding && analysis.declarationOf(binding);
  const base = node.superClass!;
  const chain = classChain(analysis.types.named(base, pathOf(base), undefined, { scope }));
  const isOpen = usesMacros && (chain.length === 0 || chain.at(-1)!.base !== undefined);
  return Object.entries(COVERING).some(([derive, member]) => {
    const has = (each: DeriveInput): boolean =>
      each.provides(derive) || each.members.some(({ name }) => name === member);
    return !(own && has(own)) && (isOpen || chain.some(({ declaration }) => has(declaration)));
  });
}
