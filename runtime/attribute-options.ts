// The options of the built-in attributes, as an editor shows them. The compiler checks them by its own tables, and a test holds the two together.

/** A function that an editor gives its parameters, or any other expression that yields one. */
type Callback<Parameters extends unknown[], Result = unknown> = (...parameters: Parameters) => Result;

type Case =
  | "camelCase"
  | "PascalCase"
  | "kebab-case"
  | "snake_case"
  | "SCREAMING_SNAKE_CASE"
  | "SCREAMING-KEBAB-CASE"
  | "lowercase"
  | "UPPERCASE";

interface Serde<Value> {
  /** Its name in JSON. For a type, its name under a tag. */
  rename: string;
  /** On a type: renames its fields, or an enum's members. */
  renameAll: Case;
  /** The input may lack it. With `true` it then has its initializer's value, and otherwise what this function gives. */
  default: boolean | Callback<[], Value>;
  /** It is neither written nor read. */
  skip: boolean;
  /** Its members stand among its holder's. */
  flatten: boolean;
  /** Converts it to and from plain data. */
  with: { into(value: NonNullable<Value>): unknown; from(plain: never): Value };
  /** On a type: a member that it does not have is an error. */
  denyUnknownFields: boolean;
  /** On a union or a base class: the field that tells its members apart. */
  tag: string;
  /** With `tag`: the field that holds the member. */
  content: string;
  /** On a union: its members are told apart by trying each. */
  untagged: boolean;
  /** On a type: the QMP client may exchange it with a QEMU of another version. */
  qapi: boolean;
  /** The least value. */
  min: number | bigint;
  /** The greatest value. */
  max: number | bigint;
  /** The fewest code points, elements or entries. */
  minLength: number;
  /** The most code points, elements or entries. */
  maxLength: number;
  /** What has to match somewhere in the string. */
  pattern: string | RegExp;
  /** What kind of text the string has to be. */
  format: "email" | "uuid" | "uri" | "hostname" | "ipv4" | "ipv6" | "date" | "date-time";
  /** Has to give `true`. It runs once all else has passed, and a string that it gives is the message. */
  check: Callback<[value: NonNullable<Value>], boolean | string>;
  /** The message for each fault of this very place. */
  message: string;
  /** On a class: `JSON.stringify` goes through `Serialize`. */
  toJSON: boolean;
}

interface Section {
  /** Its name in a save. */
  name: string;
  /** The version that is written. */
  version: number;
  /** The oldest version that is loaded. */
  minimumVersion: number;
  /** The fields that older versions had. */
  dropped: readonly { name: string; until: number; since?: number; type?: object; before?: string; movedTo?: string }[];
}

interface VMState<Value, Self> extends Section {
  /** On a class: the methods and functions that had another name in older saves. */
  renamed: readonly { from: string; to: string }[];
  /** On a class: the parts that are saved only where they are `needed`. */
  subsections: readonly Partial<Section & { needed: Callback<[self: Self], boolean> }>[];
  /** The version that added this field. */
  since: number;
  /** The length that this array always has. */
  length: number;
  /** The earlier field that holds this array's length. */
  lengthField: string;
  /** This array is laid out as one of QEMU's linked lists. */
  list: boolean;
  /** This array is laid out as QEMU's array of pointers, which may be null. */
  pointers: boolean;
  /** So many unused bytes stand before this field. */
  unusedBefore: number;
  /** So many unused bytes stand after this field. */
  unusedAfter: number;
  /** The subsection that this field is in. */
  subsection: string;
  /** This field is saved only where that holds. */
  when: Callback<[self: Self, version: number], boolean>;
  /** Gives this field its value, where a save lacks it. */
  default: Callback<[], Value>;
  /** Where a save lacks this field, it keeps the value that it has. */
  keep: boolean;
  /** These bytes never change, so a save holds only their digest. */
  rom: boolean;
  /** The host may put in and take out what this field holds, as it does a disk. */
  removable: boolean;
  /** The names and the types that this field had in older versions. */
  was: readonly { until: number; name?: string; type?: object; upgrade?: Callback<[old: never], Value> }[];
}

/** By the attribute's name. `Value` is the type of what it stands on, and `Self` that of the declaration. */
export interface AttributeOptions<Value = unknown, Self = unknown> {
  serde: Serde<Value>;
  vmstate: VMState<Value, Self>;
  migrationState: {
    /** On a class: the name of its `…Migration` type. */
    rename: string;
    /** It is not saved. On a class, a list of such fields. */
    omit: boolean | readonly string[];
    /** Its value is copied as it is. */
    clone: boolean;
    /** The scalar or the conversion that it is saved through. */
    into: object;
    /** The same, where a value may not fit. */
    tryInto: object;
    /** Makes the object that a load fills, where there is none yet. */
    factory: Callback<[owner: Self]>;
  };
  objectType: {
    /** The type's name. The default is the class's. */
    name: string;
    /** The interfaces that it implements. */
    interfaces: readonly object[];
  };
  property: {
    /** The property's name. */
    rename: string;
    /** Its value until it is set. */
    default: unknown;
    /** It is a flag, in this bit of the field. */
    bit: number;
    /** How it is parsed and checked. */
    info: object;
  };
  debug: {
    /** It is not shown. */
    skip: boolean;
  };
  clone: {
    /** The copy has the same reference. */
    share: boolean;
    /** Makes the copy. */
    with: Callback<[value: Value], Value>;
  };
  partialEq: {
    /** It is not compared. */
    skip: boolean;
    /** Compares two values. */
    with: Callback<[a: Value, b: Value], boolean>;
  };
  defaults: {
    /** Its default. */
    value: Value;
  };
}
