// What the values of a type can be: which of the project's classes, and which objects of the platform or of a library.

import type ts from "typescript";
import type { Program } from "./program.js";

/** The platform's types that a save can hold. */
const SAVED =
  /^(?:(?:Readonly)?(?:Array|Map|Set)|\w+\d(?:Clamped)?Array|ArrayBuffer|DataView|Buffer|Date|URL|RegExp|Function|Object|Memory|Instant|ArrayLike)$/;
const BUFFERS = /^(?:\w+\d(?:Clamped)?Array|ArrayBuffer|DataView|Buffer)$/;
/** A type that grows for ever is looked into this far. */
const MAX_TYPES = 5000;

/** The types in a type, down to classes and to the platform's. */
export interface Contents {
  readonly classes: readonly ts.ClassLikeDeclaration[];
  /** Interfaces and object types, for which an instance may stand. */
  readonly objects: readonly ts.Type[];
  readonly foreign: readonly ts.Type[];
  readonly hasBuffer: boolean;
  readonly hasAny: boolean;
}

export class Types {
  readonly #contents = new Map<ts.Type, Contents>();
  readonly #ancestors = new Map<ts.Symbol, ReadonlySet<ts.Symbol>>();

  constructor(readonly program: Program) {}

  contentsOf(root: ts.Type): Contents {
    if (!this.#contents.has(root)) this.#contents.set(root, this.#search(root));
    return this.#contents.get(root)!;
  }

  #search(root: ts.Type): Contents {
    const { ts, checker } = this.program;
    const found = {
      classes: [] as ts.ClassLikeDeclaration[],
      objects: [] as ts.Type[],
      foreign: [] as ts.Type[],
      hasBuffer: false,
      hasAny: false,
    };
    const types = new Set([root]);
    const add = (parts: readonly (ts.Type | undefined)[]): void => {
      for (const part of parts) if (part && types.size < MAX_TYPES) types.add(part);
    };
    for (const type of types) {
      found.hasAny ||= (type.flags & (ts.TypeFlags.Any | ts.TypeFlags.Unknown)) !== 0;
      if (type.isUnionOrIntersection()) add(type.types);
      else if (type.isTypeParameter()) add([type.getConstraint()]);
      if (
        !(type.flags & ts.TypeFlags.Object) ||
        type.getCallSignatures().length + type.getConstructSignatures().length > 0
      )
        continue;
      const { objectFlags } = type as ts.ObjectType;
      const declaration = type.symbol?.declarations?.find(ts.isClassLike);
      const name = type.symbol?.name ?? "";
      if (objectFlags & ts.ObjectFlags.Reference && !BUFFERS.test(name))
        add(
          checker
            .getTypeArguments(type as ts.TypeReference)
            .filter((each) => !(each as { isThisType?: boolean }).isThisType),
        );
      if (checker.isTupleType(type) || this.#isDescribed(type)) continue;
      if (declaration && this.program.isOwn(declaration)) found.classes.push(declaration);
      else if (this.#isPlatforms(type) && SAVED.test(name)) found.hasBuffer ||= BUFFERS.test(name);
      else if (declaration ?? this.#isPlatforms(type)) found.foreign.push(type);
      else {
        found.objects.push(type);
        const properties = type.getProperties().filter(({ flags }) => !(flags & ts.SymbolFlags.Method));
        add([
          ...properties.map((each) => checker.getTypeOfSymbol(each)),
          ...checker.getIndexInfosOfType(type).map((each) => each.type),
        ]);
      }
    }
    return found;
  }

  /** A library's class that a save knows: one of qderive's, or one that derives it. */
  #isDescribed(type: ts.Type): boolean {
    const declaration = type.symbol?.declarations?.[0];
    if (!declaration || this.program.isOwn(declaration)) return false;
    return ["toMigrationState", "toSavedValue"].some((name) => type.getProperty(name));
  }

  /** Whether a type is a global one that the project does not declare. A library's own interfaces are data, as the project's are. */
  #isPlatforms({ symbol }: ts.Type): boolean {
    const { ts, files, checker, configPath } = this.program;
    const declaration = symbol?.declarations?.[0];
    if (!declaration || !(symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class))) return false;
    const file = declaration.getSourceFile();
    const isInstalled =
      file.fileName.includes("/node_modules/") ||
      !file.fileName.startsWith(configPath.slice(0, configPath.lastIndexOf("/")));
    return (
      isInstalled &&
      !files.includes(file) &&
      (!checker.getFullyQualifiedName(symbol).startsWith('"') || file.fileName.includes("/@types/node/"))
    );
  }

  /** The names by which `--host` can mean a type: its own and those of its bases, each with its namespace and without. */
  namesOf(type: ts.Type): string[] {
    const { checker } = this.program;
    const symbols = [type.aliasSymbol, ...(type.symbol ? this.ancestorsOf(type.symbol) : [])];
    return symbols.flatMap((each) =>
      each ? [each.name, checker.getFullyQualifiedName(each).replace(/^(?:".*"|global)\./, "")] : [],
    );
  }

  /** A class or an interface, and all that it extends or says that it implements. */
  ancestorsOf(symbol: ts.Symbol): ReadonlySet<ts.Symbol> {
    const { ts, checker } = this.program;
    if (this.#ancestors.has(symbol)) return this.#ancestors.get(symbol)!;
    const found = new Set([symbol]);
    this.#ancestors.set(symbol, found);
    for (const declaration of symbol.declarations ?? []) {
      const clauses =
        ts.isClassLike(declaration) || ts.isInterfaceDeclaration(declaration) ? declaration.heritageClauses : undefined;
      for (const base of clauses?.flatMap(({ types }) => types) ?? []) {
        const type = checker.getTypeAtLocation(base);
        for (const part of type.isIntersection() ? type.types : [type])
          for (const each of part.symbol ? this.ancestorsOf(part.symbol) : []) found.add(each);
      }
    }
    return found;
  }

  instanceOf(node: ts.ClassLikeDeclaration): ts.Type {
    const { checker } = this.program;
    return checker.getDeclaredTypeOfSymbol(checker.getTypeAtLocation(node).symbol);
  }
}
