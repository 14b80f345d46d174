// What has to be added to the source, so that a save holds all that the root reaches.

import { basename, dirname, relative } from "pathe";
import type ts from "typescript";
import { FileEdits } from "./file-edits.js";
import type { Reach } from "./reach.js";
import { Style } from "./style.js";

/** The class that a file gets where it is the root itself. */
export const NEW_ROOT = "MachineState";

export function planEdits(reach: Reach): Map<ts.SourceFile, FileEdits> {
  const { program, root, classes, modules, hosts } = reach;
  const { ts } = program;
  const rootFile = root.getSourceFile();
  const model = new Style(program, rootFile);
  const all = new Map<ts.SourceFile, FileEdits>();
  const editsOf = (node: ts.Node): FileEdits => {
    const file = node.getSourceFile();
    return all.get(file) ?? all.set(file, new FileEdits(program, file, model)).get(file)!;
  };

  const names = savedNames(reach);
  for (const node of [...classes].filter((each) => canBeDerived(each, reach))) {
    const edits = editsOf(node);
    if (!program.isDerived(node)) edits.derive(node);
    if (names.has(node))
      edits.decorate(node, "vmstate", edits.style.braces(`name: ${edits.style.string(names.get(node)!)}`));
    edits.omit(
      node,
      program.fieldsOf(node).filter((each) => hosts.has(each)),
      reach.hostBases.get(node),
    );
    edits.export(node as ts.ClassDeclaration);
  }

  for (const [part, isHosts] of reach.parts) if (isHosts) editsOf(part).omitProperty(part);

  const held = new Set([...reach.holders].map(({ initializer }) => initializer && program.declarationOf(initializer)));
  const taken = new Set(
    ts.isSourceFile(root)
      ? []
      : reach.types
          .instanceOf(root)
          .getProperties()
          .map(({ name }) => name),
  );
  const fields = [...modules]
    .filter((file) => ts.isExternalModule(file))
    .sort((a, b) => (a.fileName < b.fileName ? -1 : 1))
    .flatMap((file) => {
      const edits = editsOf(file);
      const known = program.moduleStateOf(file);
      const omit = program.variablesOf(file).flatMap((each) => (hosts.has(each) ? program.nameOf(each) : []));
      if (known && omit.length > 0) edits.addToOmit(known.initializer, omit);
      if (held.has(known) && known) return [];
      if (known && file !== rootFile) edits.export(known);
      const constant = known?.name.getText() ?? declareState(edits, names.get(file)!, omit);
      const local = file === rootFile ? constant : editsOf(root).import(constant, file);
      let field = local;
      for (let count = 2; taken.has(field); count++) field = `${local}${count}`;
      taken.add(field);
      return `readonly ${field} = ${local}`;
    });

  const edits = editsOf(root);
  if (!ts.isSourceFile(root)) {
    if (fields.length > 0) edits.addMembers(root, fields);
    return all;
  }
  const { lineEnd, indent, semicolon } = edits.style;
  const head = [`@${edits.import("derive")}(${edits.import("ToMigrationState")})`, `export class ${NEW_ROOT} {`];
  edits.append([...head, ...fields.map((each) => indent + each + semicolon), "}"].join(lineEnd));
  return all;
}

/** Only a declaration takes a decorator, and an import would turn a script's globals into a module's names. */
export function canBeDerived(node: ts.ClassLikeDeclaration, { program: { ts } }: Reach): boolean {
  return ts.isClassDeclaration(node) && ts.isExternalModule(node.getSourceFile());
}

function declareState(edits: FileEdits, name: string, omit: readonly string[]): string {
  const { style } = edits;
  const words = name.replace(/[^\p{L}\p{N}]+(.?)/gu, (_, next: string) => next.toUpperCase());
  const constant = edits.fresh(
    `${/^\p{L}/u.test(words) ? words[0]!.toLowerCase() + words.slice(1) : `module${words}`}State`,
  );
  const options = [`name: ${style.string(name)}`, ...(omit.length > 0 ? [`omit: ${style.list(omit)}`] : [])];
  edits.declare(`export const ${constant} = ${edits.import("moduleState")}(${style.braces(...options)})`);
  return constant;
}

/** A saved name for each module that has none yet, and for each class that shares its own with another. */
function savedNames({ program, classes, modules, root }: Reach): Map<ts.Node, string> {
  const names = new Map<ts.Node, string>();
  const stemOf = ({ fileName }: ts.SourceFile): string => basename(fileName).replace(/\.[cm]?tsx?$/, "");
  const givenIn = (text: string): string | undefined => /\bname\s*:\s*["'`]([^"'`]*)/.exec(text)?.[1];
  const taken = new Set<string | undefined>(
    [...modules].map((file) => givenIn(program.moduleStateOf(file)?.getText() ?? "")),
  );
  const open = [...classes].filter((node) => {
    const given = givenIn(program.attributeOn(node, "vmstate"));
    if (given !== undefined || program.isDerived(node)) taken.add(given ?? node.name?.text);
    return given === undefined && !program.isDerived(node);
  });
  function claim(file: ts.SourceFile, wanted: readonly string[]): string {
    const path = relative(dirname(root.getSourceFile().fileName), file.fileName).replace(
      /^(?:\.\.\/)+|\.[cm]?tsx?$/g,
      "",
    );
    let name = wanted.find((each) => !taken.has(each)) ?? path;
    for (let count = 2; taken.has(name); count++) name = `${path}/${count}`;
    taken.add(name);
    return name;
  }
  for (const node of open) {
    const [file, own] = [node.getSourceFile(), node.name?.text];
    const name = claim(
      file,
      own === undefined
        ? [stemOf(file)]
        : [own, `${basename(dirname(file.fileName))}/${own}`, `${stemOf(file)}/${own}`],
    );
    if (name !== own && !program.attributeOn(node, "vmstate").trim()) names.set(node, name);
  }
  for (const file of modules) {
    const [stem, folder] = [stemOf(file), basename(dirname(file.fileName))];
    if (!program.moduleStateOf(file))
      names.set(file, claim(file, [stem === "index" ? folder : stem, `${folder}/${stem}`]));
  }
  return names;
}
