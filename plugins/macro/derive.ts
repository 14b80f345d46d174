import type { Expression, Node } from "@babel/types";
import type { Spanned } from "../quote/quote.js";
import type { Tokens } from "../quote/tokens.js";
import type { Attribute, BuiltinAttribute } from "./attribute.js";
import type { DeclarationKind, DeriveInput, Field, TypeShape } from "./input.js";
import type { Constant } from "./scalars.js";

/** What a derive writes. */
export interface Expansion {
  /** Goes into the body of the class or the interface. */
  readonly members?: Tokens | undefined;
  /**
   * Methods and properties, written as in a class but without `static`. They go into the class, into one `const` named
   * like the interface or the alias, or under a hidden key of the enum.
   */
  readonly statics?: Tokens | undefined;
  /** Goes after the declaration. */
  readonly items?: Tokens | undefined;
  readonly replacements?: readonly Replacement[] | undefined;
  readonly insertions?: readonly Insertion[] | undefined;
}

/**
 * Code to put into the declaration's own text, at an offset in its file. A string is written as it is, so it may be one half of
 * a pair of brackets. Insertions at one offset keep their order.
 */
export interface Insertion {
  readonly at: number;
  readonly code: readonly (string | Tokens)[];
}

/** What a name means where a declaration stands. */
export interface NameInfo {
  /** `namespace` is also a module that is imported whole. `other` has no value of its own to read, as an enum that is `const`. */
  readonly kind: "const" | "let" | "function" | "class" | "import" | "namespace" | "other";
  /** For an import, its specifier. */
  readonly from: string | undefined;
  readonly node: Node;
  /** @internal Its declaration, at the end of its imports. */
  readonly definition?: Node | undefined;
  /** @internal The file of that declaration calls `moduleState`. */
  readonly hasModuleState?: boolean;
}

/** New code for a field of a class: for the whole member, or for its initializer alone. */
export type Replacement =
  { readonly field: Field; readonly member: Tokens } | { readonly field: Field; readonly initializer: Tokens };

/** What an error says beyond its message. */
export interface ErrorDetails {
  /** A stable code. The default is `QD3000`. */
  readonly code?: string;
  /** What to do about it. */
  readonly help?: string;
  /** A second place that explains it. */
  readonly related?: { readonly at: Spanned; readonly message: string } | undefined;
}

/** What the engine does for a macro while it runs. */
export interface Context {
  /** In a build that reloads modules, a text that names this declaration and no other. */
  readonly reloadKey: string | undefined;
  /** Reports an error. The derive goes on, so that the user sees all of them at once. */
  error(at: Spanned, message: string, details?: ErrorDetails): void;
  /** Reports what may be a fault, and does not fail the build. A `// qderive-ignore CODE` on or above its line silences it. */
  warn(at: Spanned, message: string, details?: ErrorDetails): void;
  /** Reports an error at the later of two places, and points at the other. */
  clash(one: Spanned, other: Spanned, message: string, details?: Omit<ErrorDetails, "related">): void;
  /** An identifier like `name` that nothing else in the file has. */
  fresh(name: string): Tokens;
  /** Declares a constant at the top of the file, below its imports, and gives its fresh name. It is left out if no code uses that. */
  hoist(name: string, code: Tokens): Tokens;
  /** Imports a value, under a name that cannot collide. `name` may be `default`. */
  import(from: string, name: string): Tokens;
  /** Imports a type alone. */
  importType(from: string, name: string): Tokens;
  /** A global value or type, even where the file declares the same name. */
  global(name: string): Tokens;
  /** The identifier for an item whose name the user will use. `help` is shown if that name is taken. */
  declare(name: string, help: string): Tokens;
  /** What a value's name means, or `undefined` for a global. */
  lookUp(name: string): NameInfo | undefined;
  /** A flag of the file's tsconfig. `strict` stands in for the flags that it implies. It is `undefined` with no tsconfig. */
  compilerOption(name: string): boolean | undefined;
  /** The text of a UTF-8 file. A relative path starts at the file that is being expanded, which then depends on it. */
  readFile(path: string): string;
  /** The bytes of a file, in the same way. */
  readBytes(path: string): Uint8Array;
  /** The value of an option's expression, if it is known at compile time. */
  evaluate(expression: Expression): Constant | undefined;
  /** The type of an option's expression. */
  typeOf(expression: Expression): TypeShape;
  /** The code for a type, importing what it needs. A class that no code here can name becomes `unknown`. */
  nameType(shape: TypeShape): Tokens;
  /**
   * The name of a class, an enum, or the `const` of an interface or an alias, if using it here is safe: it never makes a real import out of an
   * `import type`, or one that would close a cycle of imports.
   */
  nameValue(declaration: DeriveInput): Tokens | undefined;
}

/** What `defineDerive` takes. */
export interface DeriveDefinition {
  readonly name: string;
  /** The kinds of declaration that it accepts. The default is all. */
  readonly on?: readonly DeclarationKind[];
  /** The attributes that it reads. An attribute that none of a type's derives lists is an error. */
  readonly attributes?: readonly (Attribute | BuiltinAttribute)[];
  /** Other derives that it stands for. They run first. */
  readonly includes?: readonly (Derive | BuiltinDerive)[];
  /** What other derives may count on in a type that has it, by name. With `"Clone"`, it stands in for that derive. */
  readonly provides?: readonly (string | Derive | BuiltinDerive)[];
  /** `false` where it can do without the types that only TypeScript's checker knows. A file whose derives all say so never loads that. */
  readonly needsChecker?: boolean;
  readonly expand?: (input: DeriveInput, cx: Context) => Expansion | undefined;
}

/** One of the derives that `qderive` exports. At run time it is only its name. */
export interface BuiltinDerive {
  readonly macro: "derive";
  readonly builtin: string;
}

/** A macro that `@derive` can name. */
export interface Derive
  extends Required<Omit<DeriveDefinition, "needsChecker" | "provides">>, Pick<DeriveDefinition, "needsChecker"> {
  readonly macro: "derive";
  readonly provides?: readonly string[];
}

/** Declares a derive. Export it from a module of its own, which is run at compile time. */
export function defineDerive(definition: DeriveDefinition): Derive {
  const {
    name,
    on = ["class", "interface", "enum", "alias"],
    attributes = [],
    includes = [],
    provides = [],
    needsChecker = true,
    expand,
  } = definition;
  if (typeof name !== "string" || name === "") throw new TypeError("defineDerive needs a name.");
  if (typeof expand !== "function" && includes.length === 0)
    throw new TypeError(`Derive ${name} needs an expand function.`);
  const provided = [provides].flat().map(nameOfDerive);
  if (!provided.every((each) => typeof each === "string" && each !== ""))
    throw new TypeError(`Derive ${name} has to list names or derives in \`provides\`.`);
  return {
    macro: "derive",
    name,
    on,
    attributes,
    includes,
    provides: provided,
    needsChecker,
    expand: expand?.bind(definition) ?? (() => undefined),
  };
}

/** The name by which a derive is provided. */
export function nameOfDerive(derive: string | Derive | BuiltinDerive): string {
  return typeof derive !== "object" ? derive : "builtin" in derive ? derive.builtin : derive.name;
}
