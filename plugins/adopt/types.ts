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
  /** The properties of the project's own object types that hold something foreign. That is not counted in `foreign`. */
  readonly parts: readonly ts.PropertySignature[];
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
      parts: [] as ts.PropertySignature[],
      hasBuffer: false,
      hasAny: false,
    };
    // What is only in a service is saved, or not, by the class that stands for that.
    const types = new Map([[root, false]]);
    for (const [type, inService] of types) {
      const add = (parts: readonly (ts.Type | undefined)[], isInside = inService): void => {
        for (const part of parts) {
          if (part && !isInside && types.get(part)) types.delete(part);
          if (part && !types.has(part) && types.size < MAX_TYPES) types.set(part, isInside);
        }
      };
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
      else if (declaration ?? this.#isPlatforms(type)) found.foreign.push(...(inService ? [] : [type]));
      else {
        found.objects.push(type);
        const properties = type.getProperties().filter(({ flags }) => !(flags & ts.SymbolFlags.Method));
        const isInside = inService || properties.length < type.getProperties().length;
        for (const each of properties) {
          const part = each.valueDeclaration;
          const isPart = part && ts.isPropertySignature(part) && this.program.canEdit(part);
          if (isPart && /\bomit\b/.test(this.program.attributeOn(part, "migrationState"))) continue;
          const value = checker.getTypeOfSymbol(each);
          if (isPart && !isInside && this.foreignOf(value).length > 0) found.parts.push(part);
          else add([value], isInside);
        }
        add(
          checker.getIndexInfosOfType(type).map((each) => each.type),
          isInside,
        );
      }
    }
    return found;
  }

  /** The members of a union that are objects of the platform or of a library, and that no save can hold. */
  foreignOf(type: ts.Type): ts.Type[] {
    const { program } = this;
    return (type.isUnion() ? type.types : [type]).filter((each) => {
      const declaration = each.symbol?.declarations?.find(program.ts.isClassLike);
      if (this.#isDescribed(each) || each.getCallSignatures().length + each.getConstructSignatures().length > 0)
        return false;
      return this.#isPlatforms(each) ? !SAVED.test(each.symbol.name) : declaration && !program.isOwn(declaration);
    });
  }

  /** A library's class that a save knows: one of qderive's, or one that derives it. */
  #isDescribed(type: ts.Type): boolean {
    const declaration = type.symbol?.declarations?.[0];
    if (!declaration || this.program.isOwn(declaration)) return false;
    return ["toMigrationState", "toSavedValue"].some((name) => type.getProperty(name));
  }

  /** Whether a type is a global one that the project does not declare. A library's own interfaces are data, as the project's are. */
  #isPlatforms({ symbol }: ts.Type): boolean {
    const { ts, files, configPath } = this.program;
    const declaration = symbol?.declarations?.[0];
    if (!declaration || !(symbol.flags & (ts.SymbolFlags.Interface | ts.SymbolFlags.Class))) return false;
    const file = declaration.getSourceFile();
    const outer = ts.findAncestor(declaration, (each) => ts.isSourceFile(each.parent))!;
    const block = ts.isModuleDeclaration(outer) ? outer.name : undefined;
    const isGlobal = block?.text === "global" || !(ts.isExternalModule(file) || (block && ts.isStringLiteral(block)));
    const isInstalled =
      file.fileName.includes("/node_modules/") ||
      !file.fileName.startsWith(configPath.slice(0, configPath.lastIndexOf("/")));
    return isInstalled && !files.includes(file) && (isGlobal || file.fileName.includes("/@types/node/"));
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
