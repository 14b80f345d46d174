import { dirname, relative } from "pathe";
import type ts from "typescript";
import { SCALARS, type ScalarName } from "../../../macro/scalars.js";
import { SCALAR_BRAND } from "../own-modules.js";
import { summarized, type Checked } from "./program.js";

/** A type as the checker writes it at the top of a file. `undefined` where it has a name that cannot be reached from there. */
export function printType(
  type: ts.Type,
  { checker, compiler, program }: Checked,
  fileName: string,
): string | undefined {
  const { NoTruncation, UseFullyQualifiedType } = compiler.NodeBuilderFlags;
  const file = program.getSourceFile(fileName)!;
  const node = checker.typeToTypeNode(type, file, NoTruncation | UseFullyQualifiedType);
  const isHidden = (each: ts.Node): boolean => {
    const name = compiler.isTypeReferenceNode(each) ? each.typeName : undefined;
    const symbol = name && compiler.isIdentifier(name) ? (name as { symbol?: ts.Symbol }).symbol : undefined;
    const isFree =
      symbol && !(symbol.flags & compiler.SymbolFlags.TypeParameter) && !symbol.name.startsWith(SCALAR_BRAND);
    if (
      isFree &&
      !checker.resolveName(
        (name as ts.Identifier).text,
        file,
        compiler.SymbolFlags.Type | compiler.SymbolFlags.Alias,
        false,
      )
    )
      return true;
    return each.kind === compiler.SyntaxKind.ThisType || each.forEachChild(isHidden) === true;
  };
  if (!node || isHidden(node)) return undefined;
  return compiler
    .createPrinter({ removeComments: true })
    .printNode(compiler.EmitHint.Unspecified, node, file)
    .replace(/\s*\n\s*/g, " ")
    .replace(
      new RegExp(`(?:import\\([^)]*\\)\\.)?${SCALAR_BRAND}(\\w+)(?!\\w|\\?)`, "g"),
      (_, name: ScalarName) => SCALARS[name].primitive,
    )
    .replace(
      /import\(("(?:\\.|[^"\\])*")[^)]*\)/g,
      (_, path: string) => `import(${JSON.stringify(specifierOf(JSON.parse(path) as string, fileName))})`,
    );
}

/** The checker names a file by its path, with no extension. */
function specifierOf(path: string, from: string): string {
  const named = summarized(`${path}.d.ts`) ?? /.*\/node_modules\/(?:@types\/)?((?:@[^/]+\/)?[^/]+)/.exec(path)?.[1];
  if (named ?? !/^(?:\.|\/|\w:)/.test(path)) return named ?? path;
  const way = path.startsWith(".") ? path : relative(dirname(from), path);
  return `${way.startsWith(".") ? "" : "./"}${way.replace(/(?<!\.[cm]?js)$/, ".js")}`;
}
