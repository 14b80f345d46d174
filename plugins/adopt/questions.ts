// What only the emulator's author can know.

import type ts from "typescript";
import { bare, isAssignment } from "./changes.js";
import { canBeDerived } from "./edits.js";
import type { Holder } from "./program.js";
import type { Reach } from "./reach.js";

export interface Question {
  readonly node: ts.Node;
  readonly code: string;
  readonly message: string;
  readonly help: string;
  /** Left unanswered, it loses none of the machine's state. */
  readonly isOptional?: true;
}

export function questionsOf(reach: Reach): Question[] {
  const { program, classes, modules, holders } = reach;
  const { ts } = program;
  const unreachable = [...classes].filter((node) => !canBeDerived(node, reach));
  const scripts = [...modules].filter((file) => !ts.isExternalModule(file));
  return [
    ...[...holders].flatMap(
      (holder) => foreignIn(holder, reach) ?? handedBuffer(holder, reach) ?? attachedLater(holder, reach) ?? [],
    ),
    ...[...reach.parts].flatMap(([part, isHosts]) => {
      const [type] = isHosts ? [] : reach.types.foreignOf(program.checker.getTypeAtLocation(part.name));
      const omit = "add `/** @migrationState({ omit: true }) */` here";
      return type ? askOfForeign(part.name, part.name.getText(), type, omit, reach) : [];
    }),
    ...[...unreachable, ...scripts].map((node) => ({
      node: ts.isSourceFile(node) ? node.statements[0]! : (node.name ?? node.getFirstToken()!),
      code: "QD5103",
      message: ts.isClassExpression(node)
        ? "This class is an expression, which can have no derive."
        : "This file has state, and is no module.",
      help: ts.isClassExpression(node)
        ? "declare it with `class Name {}`."
        : "give it an `export`, and import what it declares where that is used.",
    })),
  ];
}

function foreignIn(holder: Holder, reach: Reach): Question | undefined {
  const { program, types } = reach;
  const { ts, checker } = program;
  const { foreign, classes } = types.contentsOf(checker.getTypeAtLocation(holder.name));
  const [type] = [
    ...foreign,
    ...classes.filter((each) => reach.isCollection(each)).map((each) => types.instanceOf(each)),
  ];
  if (!type) return undefined;
  const name = program.nameOf(holder);
  const omit = program.isOfModule(holder)
    ? `add ${JSON.stringify(name)} to \`omit\` in this file's \`moduleState\``
    : ts.isParameter(holder)
      ? `add \`@migrationState({ omit: [${JSON.stringify(name)}] })\` to its class`
      : "add `@migrationState({ omit: true })` here";
  return askOfForeign(holder.name, name, type, omit, reach);
}

function askOfForeign(node: ts.Node, name: string, type: ts.Type, omit: string, { types }: Reach): Question {
  const typeName = types.namesOf(type).slice(0, 2).at(-1)!;
  return {
    node,
    code: "QD5101",
    message: `\`${name}\` can hold an object of the type \`${typeName}\`, and no save can. Is that the host's?`,
    help: `if so, ${omit}, or run this again with \`--host ${typeName}\` for all of that type. If it is state, convert it with \`tryInto\`.`,
  };
}

/** A buffer that a parameter gives is a ROM, a medium or working memory. */
function handedBuffer(holder: Holder, { program, types }: Reach): Question | undefined {
  const { ts, checker } = program;
  const { hasBuffer, objects } = types.contentsOf(checker.getTypeAtLocation(holder.name));
  if (!hasBuffer || objects.length > 0 || /\b(?:rom|removable)\b/.test(program.attributeOn(holder, "vmstate")))
    return undefined;
  let isHanded = ts.isParameter(holder);
  program.forEachIn(
    program.isOfModule(holder) ? holder.getSourceFile() : ts.findAncestor(holder, ts.isClassLike)!,
    (node) => {
      if (isHanded || !isAssignment(node, ts)) return;
      const target = ts.isElementAccessExpression(node.left) ? node.left.expression : node.left;
      const [name, value] = [ts.isPropertyAccessExpression(target) ? target.name : target, bare(node.right, ts)];
      if (name.getText() !== holder.name.getText() || !ts.isIdentifier(value)) return;
      const source = program.declarationOf(value);
      isHanded =
        source !== undefined && ts.isParameter(source) && types.contentsOf(checker.getTypeAtLocation(value)).hasBuffer;
    },
  );
  const form = (options: string): string =>
    program.isOfModule(holder) ? `\`/** @vmstate(${options}) */\`` : `\`@vmstate(${options})\``;
  return isHanded
    ? {
        node: holder.name,
        code: "QD5102",
        message: `\`${program.nameOf(holder)}\` holds a buffer that is handed in. Is that a ROM, or a medium that the host swaps?`,
        help: `mark it ${form("{ rom: true }")} or ${form("{ removable: true }")}. If it is neither, a save holds its bytes; \`rom: false\` says so.`,
        isOptional: true,
      }
    : undefined;
}

/** A load leaves an object of the host's alone, so it cannot bring one to a machine that has none yet. */
function attachedLater(holder: Holder, { program, types, classes }: Reach): Question | undefined {
  const { ts, checker } = program;
  const type = checker.getTypeAtLocation(holder.name);
  const present = checker.getNonNullableType(type);
  const start = holder.initializer && bare(holder.initializer, ts);
  const startsEmpty = start
    ? /^(?:null|undefined)$/.test(start.getText())
    : !ts.isParameter(holder) && present !== type;
  const isService =
    types.contentsOf(present).objects[0] === present &&
    present.getProperties().some(({ flags }) => flags & ts.SymbolFlags.Method);
  if (!startsEmpty || !isService) return undefined;
  if ([...classes].some((each) => checker.isTypeAssignableTo(types.instanceOf(each), present))) return undefined;
  return {
    node: holder.name,
    code: "QD5104",
    message: `\`${program.nameOf(holder)}\` starts empty, and no saved class is a \`${checker.typeToString(present)}\`. Does the host attach one?`,
    help: "if so, attach it before each load too, since no save brings it. Omitting the field says that you have.",
    isOptional: true,
  };
}
