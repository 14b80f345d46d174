// What a derived class tells save files beyond its fields.

/**
 * A value in the copy of a closure, from which a load makes that closure again. The types of its variables are known only where
 * the closure itself stands, and that is where it is checked.
 */
export type Untyped = ReturnType<typeof JSON.parse>;

/** A place in a class where a closure or a bound function is made. */
export interface Site {
  /** The member that has it, and what it is handed to. Several sites may have one place. */
  readonly place: string;
  /** A hash of its code, as the first releases worked it out. Their saves have no other. */
  readonly code: string;
  /** A hash of what it does, in which the names of its own variables do not count. */
  readonly shape?: string;
  /**
   * The variables that it captures. One that is known to hold a primitive has that type's name after a colon. One that is assigned
   * again has `let` there, and is captured as a `Variable`.
   */
  readonly captures?: readonly string[];
  /** For a call of `bind`: how many arguments it has, and the name of the method where that is known. */
  readonly binds?: readonly [count: number, method?: string];
  /** What it is bound to was made there, and so is no other machine's. */
  readonly made?: boolean;
  /** The call spreads a list, so all its arguments but the first count as one. */
  readonly spreads?: boolean;
  /** Makes it again. With `late`, a function that sets the captured variables comes before them. */
  readonly make?: (this: Untyped, ...captures: Untyped[]) => unknown;
  /** It may capture a function that captures it. */
  readonly late?: boolean;
  /** It is made where there is no instance. */
  readonly static?: boolean;
}

/** A field that holds a function, or else `null` or `undefined`. */
export interface FunctionField<Self> extends Holding<Self> {
  readonly nullable?: boolean;
}

/** The part of a description that snapshots and bare payloads do without. */
export interface GraphSpec<Self> {
  /** All of its own fields are saved, so a load may make one without its constructor. */
  readonly complete?: boolean;
  /** Its values may be `null` or `undefined` whatever their types say. */
  readonly loose?: boolean;
  /** Its constructor hands the instance to code of a module, which may keep a list of them all. */
  readonly registers?: boolean;
  readonly functions?: readonly FunctionField<Self>[];
  readonly closures?: readonly Site[];
  /** It has an index signature, or an interface adds to it, so the properties that no field declares are saved too. */
  readonly open?: boolean;
  /** What the constructor left in some fields: the value of the one, or a list. In place of a call of `wired`. */
  readonly parts?: { readonly fields: readonly string[]; readonly of: (self: object) => unknown };
  /** The constants, functions and classes of its module that its code names. */
  readonly names?: Readonly<Record<string, () => unknown>>;
  /** The functions and methods that its code may store. */
  readonly named?: readonly NamedFunction[];
  /** Today's name of each constant, function or method that an old save may have under another. */
  readonly renamed?: readonly { readonly from: string; readonly to: string }[];
}

/** The saved name of a class, and the way from there to a constant, a function or a method that it names. */
export type ConstantPath = readonly (string | number)[];

/** A hash of what a function does, by which it is found again when it has another name; and its path. */
export type NamedFunction = readonly [shape: string, ...path: ConstantPath];

/** What all fields have. */
export interface Holding<Self> {
  /** The property that holds it, and its key in a snapshot. */
  readonly name: string;
  /** How to reach it where it is no public property. */
  readonly get?: (self: Self) => unknown;
  readonly set?: (self: Self, value: never) => void;
  /**
   * Where the object in it comes from: the constructor has `made` it or was `given` it, or it may be `shared` with the rest of
   * the module, as a constant is.
   */
  readonly origin?: "made" | "given" | "shared";
  /**
   * The host may put an object of its own into it, or among its elements. With `maybe`, the class puts its own there too. With
   * `unsure`, nothing shows that the host does, and nothing rules it out. With `data`, it is plain data that a method's parameter gives.
   */
  readonly handed?: boolean | "maybe" | "unsure" | "data";
}
