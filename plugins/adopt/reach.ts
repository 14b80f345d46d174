// All that a root can reach: through fields, subclasses, the classes behind an interface, what closures capture, and the variables
// of the modules whose code it runs.

import type ts from "typescript";
import { bare, Changes, isAssignment } from "./changes.js";
import type { Holder, Program } from "./program.js";
import { Types } from "./types.js";

/** The methods that call a function at once, and keep none. */
const PASSING_METHODS =
  /^(?:map|flatMap|forEach|filter|find(?:Last)?(?:Index)?|some|every|reduce(?:Right)?|sort|from|replace(?:All)?)$/;

/** A variable of a function that a closure uses. `owner` is the class that has the closure, or else the file. */
interface Capture {
  readonly owner: ts.Node;
  readonly variable: ts.Declaration;
}

export class Reach {
  readonly classes = new Set<ts.ClassLikeDeclaration>();
  /** The files that have state of their own. */
  readonly modules = new Set<ts.SourceFile>();
  /** The holders that are to be saved, and those that `--host` has matched. */
  readonly holders = new Set<Holder>();
  readonly hosts = new Set<Holder>();
  /** The properties of plain data that hold something foreign, and whether `--host` has matched each. */
  readonly parts = new Map<ts.PropertySignature, boolean>();
  /** The classes whose base `--host` has matched, with its name. */
  readonly hostBases = new Map<ts.ClassLikeDeclaration, string>();
  /** The names of `--host` that have matched some type. */
  readonly matched = new Set<string>();
  readonly types: Types;
  readonly #changes: Changes;
  /** The declarations whose code the root can run. */
  readonly #code = new Set<ts.Node>();
  readonly #unread: ts.Node[] = [];
  /** The classes and the interfaces that some holder has as its type, so that any of their subtypes may be there. */
  readonly #held = new Set<ts.Symbol>();
  readonly #objects = new Set<ts.Type>();
  readonly #constructed = new Set<ts.ClassLikeDeclaration>();
  /** What is put into something whose type says nothing, by the name of the field or the variable. */
  readonly #stored: (readonly [name: ts.Node, value: ts.Expression])[] = [];
  readonly #captures: Capture[] = [];
  readonly #all: ts.ClassLikeDeclaration[] = [];

  /** With a file as its root, it starts from all that the file has. */
  constructor(
    readonly program: Program,
    readonly root: ts.ClassLikeDeclaration | ts.SourceFile,
    readonly hostTypes: readonly string[],
  ) {
    const { ts, files } = program;
    this.types = new Types(program);
    this.#changes = new Changes(program);
    for (const file of files)
      if (file.text.includes("class")) program.forEachIn(file, (node) => ts.isClassLike(node) && this.#all.push(node));
    if (ts.isSourceFile(root)) root.statements.forEach((each) => ts.isImportDeclaration(each) || this.#run(each));
    else this.#addClass(root);
    for (let size = -1; size < (size = this.#size);) {
      for (let node; (node = this.#unread.pop());) program.forEachIn(node, (each) => this.#read(each));
      this.#followSubtypes();
      this.#followModules();
      this.#followValues();
    }
  }

  get #size(): number {
    return this.classes.size + this.modules.size + this.#code.size + this.#held.size + this.#objects.size;
  }

  #run(node: ts.Node): void {
    if (this.#code.has(node)) return;
    this.#code.add(node);
    this.#unread.push(node);
  }

  #addClass(node: ts.ClassLikeDeclaration): void {
    const { program, types } = this;
    if (this.classes.has(node) || program.savesItself(node)) return;
    this.classes.add(node);
    this.#run(node);
    for (const holder of program.fieldsOf(node)) this.#addHolder(holder);
    for (const base of types.instanceOf(node).getBaseTypes() ?? []) {
      const { classes, foreign } = types.contentsOf(base);
      const name = node.heritageClauses![0]!.types[0]!.expression.getText();
      if (program.omits(node, name)) continue;
      if (this.#isHosts([base, ...foreign])) this.hostBases.set(node, name);
      else for (const each of classes) this.#addClass(each);
    }
  }

  #isHosts(types: readonly ts.Type[]): boolean {
    if (this.hostTypes.length === 0) return false;
    const matches = types.flatMap((type) => this.types.namesOf(type)).filter((name) => this.hostTypes.includes(name));
    for (const name of matches) this.matched.add(name);
    return matches.length > 0;
  }

  #addHolder(holder: Holder): void {
    const { checker } = this.program;
    if (this.program.isSettled(holder)) return;
    const type = checker.getTypeAtLocation(holder.name);
    const written = holder.type && (holder.type as ts.TypeReferenceNode).typeName?.getText();
    if (written && this.hostTypes.includes(written)) this.matched.add(written);
    if (this.#holdsHosts(type) || this.hostTypes.includes(written!)) return void this.hosts.add(holder);
    this.holders.add(holder);
    this.#addType(type);
  }

  /** Whether a type is one of the host's, a collection of such, or an object of nothing else. */
  #holdsHosts(type: ts.Type): boolean {
    const { checker, ts } = this.program;
    const members = (each: ts.Type): readonly ts.Type[] => (each.isUnion() ? [each, ...each.types] : [each]);
    const elements = (each: ts.Type): readonly ts.Type[] =>
      /^(?:Readonly)?(?:Array|Set|Map)$/.test(each.symbol?.name ?? "")
        ? checker.getTypeArguments(each as ts.TypeReference)
        : [];
    const isHosts = (each: ts.Type): boolean =>
      this.#isHosts([...members(each), ...members(each).flatMap(elements).flatMap(members)]);
    const properties = type.flags & ts.TypeFlags.Object && !type.isClass() ? type.getProperties() : [];
    return (
      isHosts(type) || (properties.length > 0 && properties.every((each) => isHosts(checker.getTypeOfSymbol(each))))
    );
  }

  #addType(type: ts.Type): void {
    const { classes, objects, parts } = this.types.contentsOf(type);
    for (const each of parts) this.parts.set(each, this.#holdsHosts(this.program.checker.getTypeAtLocation(each.name)));
    for (const each of objects) this.#objects.add(each);
    for (const each of objects) if (each.symbol) this.#held.add(each.symbol);
    for (const each of classes) {
      if (this.#isHosts([this.types.instanceOf(each)]) || this.isCollection(each)) continue;
      if (each !== this.root) this.#held.add(this.types.instanceOf(each).symbol);
      this.#addClass(each);
    }
  }

  /** Whether a class extends one of the platform's collections, which no derive can save. */
  isCollection(node: ts.ClassLikeDeclaration): boolean {
    return this.types
      .namesOf(this.types.instanceOf(node))
      .slice(2)
      .some((name) => /^(?:Array|Map|Set|Error)$/.test(name));
  }

  #read(node: ts.Node): void {
    const { program } = this;
    const { ts } = program;
    this.#changes.note(node);
    if (isAssignment(node, ts)) this.#noteStored(node.left, node.right);
    if (
      ts.isCallExpression(node) &&
      ts.isPropertyAccessExpression(node.expression) &&
      /^(?:push|unshift|add|set)$/.test(node.expression.name.text)
    )
      for (const each of node.arguments) this.#noteStored(node.expression.expression, each);
    if (!ts.isIdentifier(node)) return;
    const { parent } = node;
    const isMember = ts.isPropertyAccessExpression(parent) && parent.name === node;
    // The member of a value needs its type, and only that of a class or a namespace can be of a module.
    if (
      isMember
        ? !this.#isOwner(parent.expression)
        : (parent as ts.NamedDeclaration).name === node && !ts.isShorthandPropertyAssignment(parent)
    )
      return;
    const declaration = program.declarationOf(node);
    if (
      !declaration ||
      !program.isOwn(declaration) ||
      ts.isSourceFile(declaration) ||
      ts.isModuleDeclaration(declaration)
    )
      return;
    const user = isMember ? parent.parent : parent;
    if (ts.isClassLike(declaration) && ts.isNewExpression(user)) this.#constructed.add(declaration);
    const whole = ts.isBindingElement(declaration) ? ts.walkUpBindingElementsAndPatterns(declaration) : declaration;
    const scope = program.functionAround(whole);
    if (!scope) this.#run(whole);
    else if (ts.isVariableDeclaration(whole) || ts.isParameter(whole)) this.#noteCapture(node, declaration, scope);
  }

  #isOwner(node: ts.Expression): boolean {
    const { ts } = this.program;
    if (node.kind === ts.SyntaxKind.ThisKeyword)
      return this.program.isStatic(ts.findAncestor(node, ts.isClassElement) ?? (node as never));
    const name = ts.isPropertyAccessExpression(node) && this.#isOwner(node.expression) ? node.name : node;
    const declaration = ts.isIdentifier(name) ? this.program.declarationOf(name) : undefined;
    return (
      declaration !== undefined &&
      (ts.isClassLike(declaration) || ts.isSourceFile(declaration) || ts.isModuleDeclaration(declaration))
    );
  }

  #noteStored(target: ts.Expression, value: ts.Expression): void {
    const { ts } = this.program;
    let place = bare(target, ts);
    while (ts.isElementAccessExpression(place)) place = bare(place.expression, ts);
    if (!ts.isLiteralExpression(value))
      this.#stored.push([ts.isPropertyAccessExpression(place) ? place.name : place, value]);
  }

  #noteCapture(use: ts.Node, variable: ts.Declaration, scope: ts.Node): void {
    const { program } = this;
    const { ts } = program;
    const isPassing = ({ parent }: ts.Node): boolean =>
      ts.isCallExpression(parent) &&
      ts.isPropertyAccessExpression(parent.expression) &&
      PASSING_METHODS.test(parent.expression.name.text);
    for (
      let closure = program.functionAround(use);
      closure && closure !== scope;
      closure = program.functionAround(closure)
    ) {
      if (isPassing(closure)) continue;
      this.#captures.push({ owner: ts.findAncestor(use, ts.isClassLike) ?? use.getSourceFile(), variable });
      return;
    }
  }

  /** A class that says so may stand for a type. So may one that the machine's code constructs, where it has an interface's methods. */
  #followSubtypes(): void {
    const { ts, checker } = this.program;
    const services = [...this.#objects].filter((type) =>
      type
        .getProperties()
        .some(
          (each) =>
            !(each.flags & ts.SymbolFlags.Optional) && checker.getTypeOfSymbol(each).getCallSignatures().length > 0,
        ),
    );
    const rootSymbol = ts.isSourceFile(this.root) ? undefined : this.types.instanceOf(this.root).symbol;
    for (const node of this.#all.filter((each) => !this.classes.has(each))) {
      const type = this.types.instanceOf(node);
      const ancestors = this.types.ancestorsOf(type.symbol);
      const isConstructed = this.#constructed.has(node);
      // A subclass of the root is another machine, or a front end.
      if (ancestors.has(rootSymbol!) && !isConstructed) continue;
      const standsIn =
        [...ancestors].some((each) => this.#held.has(each)) ||
        (isConstructed && services.some((each) => checker.isTypeAssignableTo(type, each)));
      if (standsIn && !this.#isHosts([type]) && !this.isCollection(node)) this.#addClass(node);
    }
  }

  #followModules(): void {
    const { program } = this;
    const written = this.#changes.writtenHolders();
    const isState = (holder: Holder): boolean => {
      if (this.#changes.isAssigned(holder) || written.has(holder)) return true;
      const { classes, objects } = this.types.contentsOf(program.checker.getTypeAtLocation(holder.name));
      return this.#changes.changesAny([...objects, ...classes.map((each) => this.types.instanceOf(each))]);
    };
    const used = [...this.#code].filter(
      (node) => program.isOfModule(node) && !this.modules.has(node.getSourceFile()),
    ) as Holder[];
    const isKept = ({ owner, variable }: Capture): boolean =>
      program.ts.isSourceFile(owner) && this.#changes.isAssigned(variable);
    const files = [
      ...used.filter(
        (each) => (isState(each) && !program.isSettled(each)) || each === program.moduleStateOf(each.getSourceFile()),
      ),
      ...this.#captures.filter(isKept).map(({ owner }) => owner),
    ].map((node) => node.getSourceFile());
    for (const file of new Set(files)) {
      if (this.modules.has(file)) continue;
      this.modules.add(file);
      for (const holder of program.variablesOf(file)) this.#addHolder(holder);
    }
  }

  #followValues(): void {
    const { program } = this;
    const { checker } = program;
    const isSaved = (owner: ts.Node): boolean => this.classes.has(owner as never) || this.modules.has(owner as never);
    const captured = new Set(this.#captures.flatMap(({ owner, variable }) => (isSaved(owner) ? [variable] : [])));
    for (const variable of captured) this.#addType(checker.getTypeAtLocation(variable));
    const untyped = new Set<ts.Node>(
      [...this.holders, ...captured].filter((each) => this.types.contentsOf(checker.getTypeAtLocation(each)).hasAny),
    );
    if (untyped.size === 0) return;
    for (const [name, value] of this.#stored) {
      if (!untyped.has(program.declarationOf(name)!)) continue;
      this.#addType(checker.getTypeAtLocation(value));
      const source = program.ts.isIdentifier(value) ? program.declarationOf(value) : undefined;
      if (source) untyped.add(source);
    }
    // A variable that is filled, and then put into such a place.
    for (const [name, value] of this.#stored)
      if (untyped.has(program.declarationOf(name)!)) this.#addType(checker.getTypeAtLocation(value));
  }
}
