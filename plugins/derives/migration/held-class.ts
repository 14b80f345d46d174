// What can be saved of a class that another class holds in a field.
import {
  classChain,
  describeType,
  fieldsOf,
  quote,
  type ClassShape,
  type DeriveInput,
  type Field,
} from "../../macro/api.js";
import { migrationState } from "./attributes.js";
import { ancestryOf, isOmitted, isSkipped } from "./saved-class.js";
import { Unsaveable } from "./wire.js";

/** The class whose description saves this one. Throws `Unsaveable` where there is none, or where it would miss a field. */
export function describedClassOf(type: ClassShape): ClassShape {
  const { described, undescribed } = ancestryOf(type);
  const lacking = described ? undescribed.find(({ fields }) => fields.some((field) => !isSkipped(field))) : type;
  if (!lacking) return described!;
  const { name, builtin, ambient } = lacking.declaration;
  if (builtin) throw new Unsaveable(`\`${name}\` is wiring, not state`, undefined, undefined, true);
  const remedy = ambient
    ? "describe it with `describeState`, and hold it in a `Migratable`"
    : `derive it on \`${name}\``;
  throw new Unsaveable(`\`${name}\` does not derive ToMigrationState`, remedy, lacking.declaration, ambient);
}

/** The fields that `clone` copies. Throws `Unsaveable` where it cannot reach them all. */
export function clonedFields(type: ClassShape): Field[] {
  const chain = classChain(type);
  const fields = fieldsOf(type);
  const hidden = fields.find(({ accessibility }) => accessibility === "#private");
  if (hidden ?? chain.at(-1)?.base ?? chain.some(({ declaration }) => declaration.builtin)) {
    const what = hidden ? `its private field \`${hidden.name}\`` : "all of its fields";
    throw new Unsaveable(
      `\`clone\` cannot reach ${what} in \`${describeType(type)}\``,
      "derive `ToMigrationState` on it and remove `clone`",
      type.declaration,
    );
  }
  return [...fields];
}

/** Whether a generic class has a saved field whose type is written with this parameter. */
export function savesParameter(declaration: DeriveInput, name: string): boolean {
  if (declaration.ambient) return false;
  return declaration.fields.some((field) => {
    const { into, tryInto } = field.options(migrationState) ?? {};
    const isSaved = !isOmitted(field, declaration) && !isSkipped(field) && !into && !tryInto;
    return isSaved && field.type.kind !== "class" && quote`${field.annotation ?? field.initializer}`.mentions(name);
  });
}
