import { staticsOf } from "../statics.js";
import { finish, pathOf, publicError, SerdeError, type Key } from "./error.js";
import type { JsonWriter } from "./json-text.js";
import { reading, type Mode } from "./mode.js";
import { parseQObject } from "./parse.js";
import { takeAbsent } from "./qapi.js";
import type { QObject } from "./qobject.js";
import { printQObject } from "./stringify.js";

/** A class, an interface or an alias that derives `Serialize`. */
export interface Serializer<Value> {
  serialize(value: Value): QObject;
}

/** A class, an interface or an alias that derives `Deserialize`. */
export interface Deserializer<Value> {
  deserialize(input: unknown): Value;
}

/** An enum's object. Its type does not show its derives, so they are checked when it is used. */
export type Enum = Readonly<Record<string, string | number>>;

export function staticsFor<Statics>(type: object, method: keyof Statics & string, derive: string): Statics {
  const statics =
    typeof (type as Statics | undefined)?.[method] === "function" ? type : type && staticsOf<object>(type);
  // A class that only inherits the method would be read as its base.
  if (statics && Object.hasOwn(statics, method)) return statics as Statics;
  throw new TypeError(`${nameOf(type) || "The first argument, which has to be the type,"} does not derive ${derive}.`);
}

function nameOf(type: object): string {
  return typeof type === "function" ? type.name : "";
}

/** What `Deserialize` writes. Only generated code gives more than the input. */
interface Reader {
  deserialize(input: unknown, key?: Key, depth?: number): unknown;
}

/** The type that was last read, and its statics. A program reads many values of one type in a row. */
const last: { type: object; statics: Reader | undefined } = { type: {}, statics: undefined };

export function deserializerOf(type: object): Reader {
  if (type === last.type) return last.statics!;
  last.statics = staticsFor<Reader>(type, "deserialize", "Deserialize");
  last.type = type;
  return last.statics;
}

function read(type: object, input: unknown, subject?: string): unknown {
  const statics = deserializerOf(type);
  try {
    return statics.deserialize(input);
  } catch (error) {
    throw publicError(subject ?? nameOf(type), error);
  }
}

/** A user's conversion may start another, so the mode is put back. */
function readIn(next: Mode, type: object, input: unknown, subject?: string): unknown {
  const outer = reading.mode;
  reading.mode = next;
  try {
    return read(type, input, subject);
  } finally {
    reading.mode = outer;
  }
}

/** A value as plain data, after checking it against its type. A failure is a `SerdeError`. */
export function toQObject<Value>(type: Serializer<Value>, value: NoInfer<Value>): QObject;
export function toQObject<Type extends Enum>(type: Type, value: Type[keyof Type]): QObject;
export function toQObject(type: object, value: unknown): QObject {
  const statics = staticsFor<Serializer<unknown>>(type, "serialize", "Serialize");
  return finish(nameOf(type), () => statics.serialize(value));
}

/** A new value of a type, from plain data that it shares no object with. A failure is a `SerdeError`. */
export function fromQObject<Value>(type: Deserializer<Value>, input: unknown): Value;
export function fromQObject<Type extends Enum>(type: Type, input: unknown): Type[keyof Type];
export function fromQObject(type: object, input: unknown): unknown {
  if (type !== last.type || reading.mode !== "exact") return readIn("exact", type, input);
  try {
    // Through `call`, V8 does not inline it here, and so has room to inline its parts into it.
    return last.statics!.deserialize.call(last.statics, input, undefined, 0);
  } catch (error) {
    throw publicError(nameOf(type), error);
  }
}

/** The same for data from a program of another version. `subject` names it in an error. `missing` has the members that it lacks. */
export function fromPeer<Value>(
  type: Deserializer<Value>,
  input: unknown,
  subject: string,
): { value: Value; missing: string[] } {
  const value = readIn("open", type, input, subject) as Value;
  return { value, missing: takeAbsent(value).map(pathOf) };
}

/** `toQObject` for such a program. With `takesMore`, the value's other members are passed on, and not refused. */
export function toPeer<Value>(type: Serializer<Value>, value: Value, takesMore: boolean): QObject {
  const outer = { ...reading, takesMore: reading.takesMore };
  Object.assign(reading, { mode: "open", takesMore: takesMore ? value : undefined });
  try {
    const written = toQObject(type, value);
    const [path] = takeAbsent(written);
    if (path) throw new SerdeError(nameOf(type), pathOf(path), "a value", "nothing");
    return written;
  } finally {
    Object.assign(reading, outer);
  }
}

/** A value as JSON, on one line or with `indent` spaces for each level. */
export function toJson<Value>(type: Serializer<Value>, value: NoInfer<Value>, indent?: number): string;
export function toJson<Type extends Enum>(type: Type, value: Type[keyof Type], indent?: number): string;
export function toJson(type: object, value: unknown, indent?: number): string {
  const statics = type as Partial<JsonWriter> | undefined;
  if (!indent && statics?.serializeJson && Object.hasOwn(statics, "serializeJson")) {
    try {
      return statics.serializeJson(value, 0);
    } catch {
      // `serialize` finds the same fault, and says where it is.
    }
  }
  return printQObject(toQObject(type as Serializer<unknown>, value), indent);
}

/** A new value of a type, from JSON. A failure is a `JsonSyntaxError` or a `SerdeError`. */
export function fromJson<Value>(type: Deserializer<Value>, text: string): Value;
export function fromJson<Type extends Enum>(type: Type, text: string): Type[keyof Type];
export function fromJson(type: object, text: string): unknown {
  try {
    if (typeof text === "string") return readIn("rounded", type, JSON.parse(text));
  } catch {
    // The built-in parser is fast, but it rounds large integers and gives no line. The exact one has the last word.
  }
  return readIn("exact", type, parseQObject(text));
}

/** The `toJSON` of a class. */
export function toJsonData(instance: object): never {
  return toQObject(instance.constructor as unknown as Serializer<object>, instance) as never;
}
