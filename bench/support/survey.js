// Derives `Serialize` and `Deserialize` on each data type that a package exports.
import { join } from "node:path";
import { expand } from "qderive/engine";
import ts from "typescript";

const OPTIONS = {
  strict: true,
  noEmit: true,
  skipLibCheck: true,
  module: ts.ModuleKind.Preserve,
  target: ts.ScriptTarget.ES2022,
  types: [],
};

/** A program over some texts, which stand in `folder`. */
export function programOver(folder, texts, options = {}) {
  const host = ts.createCompilerHost(OPTIONS);
  const files = new Map(Object.entries(texts).map(([name, text]) => [join(folder, name), text]));
  const { readFile } = host;
  host.readFile = (path) => files.get(path) ?? readFile(path);
  return ts.createProgram([...files.keys()], { ...OPTIONS, ...options }, host);
}

/** The names of a package's exported types that need no type argument and hold no function, at any depth. */
export function dataTypesOf(name, folder) {
  const program = programOver(folder, { "probe.ts": `import "${name}";` });
  const checker = program.getTypeChecker();
  const [statement] = program.getSourceFile(join(folder, "probe.ts")).statements;

  function isData(root) {
    const types = new Set([root]);
    for (const type of types) {
      if (
        type.flags & ts.TypeFlags.ESSymbolLike ||
        type.getCallSignatures().length + type.getConstructSignatures().length > 0
      )
        return false;
      const isList = checker.isArrayType(type) || checker.isTupleType(type);
      const isOwn = type.flags & ts.TypeFlags.Object && type.symbol?.name !== "Date";
      const members = () => [
        ...type.getProperties().map((each) => checker.getTypeOfSymbol(each)),
        ...checker.getIndexInfosOfType(type).map((each) => each.type),
      ];
      for (const part of type.types ?? (isList ? checker.getTypeArguments(type) : isOwn ? members() : []))
        types.add(part);
    }
    return true;
  }
  const namesIn = (module, prefix) =>
    checker.getExportsOfModule(module).flatMap((exported) => {
      const symbol = exported.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(exported) : exported;
      const inner =
        symbol.flags & ts.SymbolFlags.Namespace && !(symbol.flags & ts.SymbolFlags.Enum)
          ? namesIn(symbol, `${prefix}${exported.name}.`)
          : [];
      const isType = symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.TypeAlias | ts.SymbolFlags.Enum);
      const needsArguments = symbol.declarations.some(({ typeParameters }) =>
        typeParameters?.some((each) => !each.default),
      );
      return isType && !needsArguments && isData(checker.getDeclaredTypeOfSymbol(symbol))
        ? [prefix + exported.name, ...inner]
        : inner;
    });
  return namesIn(checker.getSymbolAtLocation(statement.moduleSpecifier), "");
}

const sourceFor = (name, type) =>
  `import type * as from from "${name}";\n/** @derive(Serialize, Deserialize) */\nexport type Subject = from.${type};\n`;

/** Why each type that is refused is so. With `checks`, an expansion that does not type-check counts as refused. */
export function survey(name, types, folder, checks) {
  const refused = new Map();
  const expansions = {};
  for (const type of types) {
    const { code, diagnostics } = expand(sourceFor(name, type), join(folder, "subject.ts"));
    if (diagnostics[0]) refused.set(type, diagnostics[0].message);
    else expansions[`${type}.ts`] = code;
  }
  for (const { file, messageText } of checks ? ts.getPreEmitDiagnostics(programOver(folder, expansions)) : [])
    refused.set(/([^/]*)\.ts$/.exec(file?.fileName ?? "?.ts")[1], ts.flattenDiagnosticMessageText(messageText, " "));
  return refused;
}
