// The project as TypeScript's checker sees it, and what its source already says to qderive.
// A *holder* is a field, a static or a variable of a module: a place that a save may have to hold.

import { dirname, join, relative } from "pathe";
import type ts from "typescript";
import type { Compiler } from "../engine/resolve/checker/program.js";

export type Holder = ts.PropertyDeclaration | ts.ParameterDeclaration | ts.VariableDeclaration;

/** A fault in what `adopt` was given. */
export class AdoptError extends Error {}

const TEST_FILE = /\.(?:test|spec)\.[cm]?tsx?$|\/(?:tests?|__tests__|__mocks__)\//;

export class Program {
  readonly checker: ts.TypeChecker;
  readonly options: ts.CompilerOptions;
  /** The files that can be edited, without the project's tests. */
  readonly files: readonly ts.SourceFile[];
  readonly #program: ts.Program;

  /** Where the tsconfig does not list `rootFile`, all sources in its top folder are added. */
  constructor(
    readonly ts: Compiler,
    readonly configPath: string,
    rootFile: string,
  ) {
    const fail = ({ messageText }: ts.Diagnostic): never => {
      throw new AdoptError(`${configPath}: ${ts.flattenDiagnosticMessageText(messageText, " ")}`);
    };
    const config = ts.getParsedCommandLineOfConfigFile(
      configPath,
      {},
      { ...ts.sys, onUnRecoverableConfigFileDiagnostic: fail },
    )!;
    const folder = dirname(configPath);
    const isTest = (path: string): boolean =>
      path !== rootFile && TEST_FILE.test(path.startsWith(folder) ? path.slice(folder.length) : "");
    this.options = config.options;
    // A bundler's tsconfig may list no source. A class that the root never imports can still be handed to it.
    const top = join(folder, relative(folder, rootFile).split("/").slice(0, -1)[0] ?? ".");
    const unlisted = config.fileNames.includes(rootFile)
      ? []
      : ts.sys.readDirectory(top, [".ts", ".tsx", ".mts", ".cts"], ["**/node_modules"]);
    const sources = [...config.fileNames, ...unlisted].filter((each) => !isTest(each));
    this.#program = ts.createProgram([rootFile, ...sources], config.options);
    this.checker = this.#program.getTypeChecker();
    this.files = this.#program.getSourceFiles().filter((file) => this.isOwn(file) && !isTest(file.fileName));
  }

  fileAt(path: string): ts.SourceFile | undefined {
    return this.#program.getSourceFile(path);
  }

  syntaxErrorIn(file: ts.SourceFile): ts.DiagnosticWithLocation | undefined {
    return this.#program.getSyntacticDiagnostics(file)[0];
  }

  /** Whether a node is in the project's own TypeScript. */
  isOwn(node: ts.Node): boolean {
    const { fileName, isDeclarationFile } = node.getSourceFile();
    return !isDeclarationFile && /\.[cm]?tsx?$/.test(fileName) && !fileName.includes("/node_modules/");
  }

  /** Whether a node is in the project's own TypeScript, or in its own declarations. */
  canEdit(node: ts.Node): boolean {
    const { fileName, isDeclarationFile } = node.getSourceFile();
    return isDeclarationFile
      ? fileName.startsWith(`${dirname(this.configPath)}/`) && !fileName.includes("/node_modules/")
      : this.isOwn(node);
  }

  /** What a name means, at the end of its imports. */
  declarationOf(name: ts.Node): ts.Declaration | undefined {
    const { ts, checker } = this;
    const found = ts.isShorthandPropertyAssignment(name.parent)
      ? checker.getShorthandAssignmentValueSymbol(name.parent)
      : checker.getSymbolAtLocation(name);
    const symbol = found && found.flags & ts.SymbolFlags.Alias ? checker.getAliasedSymbol(found) : found;
    // Of a function's overloads, the last has the body.
    const { valueDeclaration, declarations } = symbol ?? {};
    return valueDeclaration && ts.isFunctionDeclaration(valueDeclaration)
      ? declarations!.findLast(ts.isFunctionDeclaration)
      : valueDeclaration;
  }

  /** Calls `visit` with each node in one, but for its types. */
  forEachIn(root: ts.Node, visit: (node: ts.Node) => void): void {
    const { ts } = this;
    const stack = [root];
    for (let node; (node = stack.pop());) {
      visit(node);
      node.forEachChild((child) => {
        if (ts.isExpressionWithTypeArguments(child) || !(ts.isTypeNode(child) || ts.isInterfaceDeclaration(child)))
          stack.push(child);
      });
    }
  }

  /** The function that a node runs in, or the class where it is in the initializer of an instance's field. */
  functionAround(node: ts.Node): ts.Node | undefined {
    const { ts } = this;
    return ts.findAncestor(
      node.parent,
      (each) => ts.isFunctionLike(each) || (ts.isPropertyDeclaration(each) && !this.isStatic(each)),
    );
  }

  isStatic(node: ts.Declaration): boolean {
    return (this.ts.getCombinedModifierFlags(node) & this.ts.ModifierFlags.Static) !== 0;
  }

  /** Whether a declaration is a variable at the top of a file, or a static field of a class there. */
  isOfModule(node: ts.Node): node is ts.VariableDeclaration | ts.PropertyDeclaration {
    const { ts } = this;
    if (ts.isVariableDeclaration(node))
      return ts.isVariableStatement(node.parent.parent) && ts.isSourceFile(node.parent.parent.parent);
    return ts.isPropertyDeclaration(node) && this.isStatic(node) && ts.isSourceFile(node.parent.parent);
  }

  /** The holders of a class's instances. */
  fieldsOf({ members }: ts.ClassLikeDeclaration): Holder[] {
    const { ts } = this;
    return members.flatMap((member): Holder[] => {
      if (ts.isConstructorDeclaration(member))
        return member.parameters.filter((each) => ts.isParameterPropertyDeclaration(each, member));
      return ts.isPropertyDeclaration(member) && !this.isStatic(member) ? [member] : [];
    });
  }

  /** The holders of a module. */
  variablesOf({ statements }: ts.SourceFile): Holder[] {
    const { ts } = this;
    return statements.flatMap((each): Holder[] => {
      if (ts.isClassDeclaration(each))
        return each.members.filter(ts.isPropertyDeclaration).filter((member) => this.isStatic(member));
      const isAmbient =
        ts.isVariableStatement(each) && each.modifiers?.some(({ kind }) => kind === ts.SyntaxKind.DeclareKeyword);
      return ts.isVariableStatement(each) && !isAmbient ? [...each.declarationList.declarations] : [];
    });
  }

  /** What `omit` calls a holder. */
  nameOf(holder: Holder): string {
    const isStatic = this.ts.isPropertyDeclaration(holder) && this.isStatic(holder);
    const name = (holder.name as ts.Identifier).text ?? holder.name.getText();
    return isStatic ? `${(holder.parent as ts.ClassDeclaration).name?.text ?? "default"}.${name}` : name;
  }

  /** The call of one of qderive's decorators on a node. */
  decoratorOn(node: ts.Node, name: string): ts.CallExpression | undefined {
    const { ts } = this;
    const calls = (ts.canHaveDecorators(node) ? (ts.getDecorators(node) ?? []) : []).map(
      ({ expression }) => expression,
    );
    return calls.filter(ts.isCallExpression).find(({ expression }) => this.exportedName(expression) === name);
  }

  /** The text of an attribute's options, whether it is a decorator or a tag in a doc comment. */
  attributeOn(node: ts.Node, name: string): string {
    const tags = this.ts.getJSDocTags(node).filter(({ tagName }) => tagName.text === name);
    return [this.decoratorOn(node, name)?.getText(), ...tags.map((tag) => tag.getText())].join(" ");
  }

  /** The name under which qderive exports what an expression names, if that is imported from there. */
  exportedName(expression: ts.Expression): string | undefined {
    const { ts } = this;
    const id = ts.isPropertyAccessExpression(expression) ? expression.expression : expression;
    const [declaration] = (ts.isIdentifier(id) && this.checker.getSymbolAtLocation(id)?.declarations) || [];
    const from = declaration && ts.findAncestor(declaration, ts.isImportDeclaration)?.moduleSpecifier;
    if ((from as ts.StringLiteral | undefined)?.text !== "qderive") return undefined;
    if (ts.isPropertyAccessExpression(expression)) return expression.name.text;
    return ts.isImportSpecifier(declaration!) ? (declaration.propertyName ?? declaration.name).text : undefined;
  }

  /** The constant that has a file's `moduleState`. */
  moduleStateOf(file: ts.SourceFile): (ts.VariableDeclaration & { initializer: ts.CallExpression }) | undefined {
    const isIt = ({ initializer }: Holder): boolean =>
      initializer !== undefined &&
      this.ts.isCallExpression(initializer) &&
      this.exportedName(initializer.expression) === "moduleState";
    return (file.text.includes("moduleState") ? this.variablesOf(file).find(isIt) : undefined) as never;
  }

  /** The options of a call, and the list under one of their keys. */
  listIn(
    call: ts.CallExpression | undefined,
    key: string,
  ): { options?: ts.ObjectLiteralExpression; list?: ts.ArrayLiteralExpression } {
    const { ts } = this;
    const [options] = call?.arguments ?? [];
    if (!options || !ts.isObjectLiteralExpression(options)) return {};
    const list = options.properties
      .filter(ts.isPropertyAssignment)
      .find(({ name }) => (name as ts.Identifier).text === key)?.initializer;
    return list && ts.isArrayLiteralExpression(list) ? { options, list } : { options };
  }

  /** Whether the source says that a holder is not saved, or is saved as something else. */
  isSettled(holder: Holder): boolean {
    const { ts } = this;
    if (
      /\b(?:omit|into|tryInto|clone)\b/.test(this.attributeOn(holder, "migrationState")) ||
      this.decoratorOn(holder, "property")
    )
      return true;
    const owner = this.isOfModule(holder) ? undefined : ts.findAncestor(holder, ts.isClassLike)!;
    return this.omits(owner ?? holder.getSourceFile(), this.nameOf(holder));
  }

  /** Whether the `omit` of a class or a module has a name. */
  omits(owner: ts.Node, name: string): boolean {
    const text = this.ts.isSourceFile(owner)
      ? this.listIn(this.moduleStateOf(owner)?.initializer, "omit").list?.getText()
      : /\bomit\s*:\s*\[[^\]]*\]/.exec(this.attributeOn(owner, "migrationState"))?.[0];
    return [..."\"'`"].some((quote) => text?.includes(quote + name + quote));
  }

  /** Whether a class derives `ToMigrationState`. */
  isDerived(node: ts.ClassLikeDeclaration): boolean {
    return /\b(?:ToMigrationState|Device)\b/.test(this.attributeOn(node, "derive"));
  }

  /** Whether a class is saved in a way of its own: as one value, or by a description by hand. */
  savesItself(node: ts.ClassLikeDeclaration): boolean {
    const has = (name: string): boolean =>
      node.members.some((each) => (each.name as ts.Identifier | undefined)?.text === name);
    return (
      !this.isDerived(node) &&
      (has("toSavedValue") || has("vmstate") || /\b(?:Bitfield|Wrapper)\b/.test(this.attributeOn(node, "derive")))
    );
  }
}
