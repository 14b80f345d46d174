import { SchemaFault } from "./fault.js";
import type { Pragmas } from "./load.js";
import { BUILT_IN, flatMembers } from "./model.js";
import type { Definition, DefinitionOf, Featured, Member, Members, Named, Schema, TypeReference } from "./model.js";
import { normalName } from "./names.js";

/** QEMU keeps a feature in one bit of a 64-bit word. These two always have one. */
const MAX_FEATURES = 64;
const SPECIAL_FEATURES = ["deprecated", "unstable"];

/** Bases and branches, one inside another. */
const MAX_DEPTH = 64;

const plain = (name: string): Featured => ({ name, condition: undefined, features: [] });

export const QTYPE: Definition = {
  ...plain("QType"),
  kind: "enum",
  values: ["none", "qnull", "qnum", "qstring", "qdict", "qlist", "qbool"].map(plain),
  span: { source: { fileName: "", text: "" }, start: 0, end: 0 },
  doc: undefined,
};

/** Checks how the definitions fit together. */
export function checkSchema(definitions: readonly Definition[], pragmas: Pragmas): Schema {
  const schema = new Map([[QTYPE.name, QTYPE]]);
  for (const definition of definitions) {
    const { name, span } = definition;
    const earlier = schema.get(name);
    if (earlier ?? BUILT_IN.has(name)) {
      const related =
        earlier && earlier !== QTYPE ? { at: earlier.span, message: "It is first defined here." } : undefined;
      throw new SchemaFault(
        "clash",
        span,
        `'${name}' is ${related ? "defined twice" : "built in"}.`,
        "give it another name.",
        related,
      );
    }
    schema.set(name, definition);
  }
  const checker = new Checker(schema, pragmas);
  for (const definition of definitions) checker.check(definition);
  return schema;
}

/** The names that an object can have, as `normalName` gives them, and as they are written. */
type Names = ReadonlyMap<string, string>;

class Checker {
  readonly #features = new Set(SPECIAL_FEATURES);
  /** For each struct and union, its names and how deep it is. One that is being checked has none yet. */
  readonly #objects = new Map<Definition, { readonly names: Names; readonly height: number } | undefined>();

  constructor(
    readonly schema: Schema,
    readonly pragmas: Pragmas,
  ) {}

  check(definition: Definition): void {
    const special = definition.features.find(({ name }) => SPECIAL_FEATURES.includes(name));
    if (special && definition.kind !== "command" && definition.kind !== "event")
      fail(
        "form",
        definition,
        `the feature '${special.name}' cannot stand on a type`,
        "put it on the members, values, commands or events that use the type.",
      );
    this.#checkFeatures(definition, definition);

    if (definition.kind === "enum") this.#checkMembers(definition, definition.values, new Map());
    else if (definition.kind === "alternate") this.#checkAlternate(definition);
    else if (definition.kind === "struct" || definition.kind === "union") this.#object(definition, 0);
    else this.#checkOperation(definition);
  }

  #checkFeatures(owner: Definition, { features }: Featured): void {
    addNames(owner, features, new Map());
    for (const { name } of features) this.#features.add(name);
    if (this.#features.size > MAX_FEATURES)
      fail(
        "form",
        owner,
        `the schema comes to have more than ${MAX_FEATURES} features, 'deprecated' and 'unstable' counted`,
      );
  }

  #checkMembers(owner: Definition, members: readonly (Featured | Member)[], names: Map<string, string>): void {
    for (const member of members) {
      if ("type" in member) this.#resolve(owner, member.type.name, `'${member.name}'`);
      this.#checkFeatures(owner, member);
    }
    addNames(owner, members, names);
  }

  /** A type's definition, or `undefined` for a built-in one. */
  #resolve(owner: Definition, name: string, user: string): Definition | undefined {
    const found = this.schema.get(name);
    if (BUILT_IN.has(name) || (found && found.kind !== "command" && found.kind !== "event")) return found;
    return fail(
      "type",
      owner,
      `${user} has the type '${name}', which is not defined`,
      "mend the name, or include the file that defines it.",
    );
  }

  #objectNamed(owner: Definition, name: string, user: string, mayBeUnion: boolean): DefinitionOf<"struct" | "union"> {
    const found = this.#resolve(owner, name, user);
    if (found?.kind === "struct" || (found?.kind === "union" && mayBeUnion)) return found;
    return fail("type", owner, `${user} has to be a struct${mayBeUnion ? " or a union" : ""}, and '${name}' is not`);
  }

  #object(
    definition: DefinitionOf<"struct" | "union">,
    depth: number,
  ): { readonly names: Names; readonly height: number } {
    if (this.#objects.has(definition))
      return (
        this.#objects.get(definition) ??
        fail(
          "type",
          definition,
          "it is its own base or branch, directly or through others",
          "refer to it by a member instead.",
        )
      );
    this.#objects.set(definition, undefined);
    let height = 0;
    const namesOf = (name: string, user: string, mayBeUnion: boolean): Names => {
      const inner =
        depth < MAX_DEPTH ? this.#object(this.#objectNamed(definition, name, user, mayBeUnion), depth + 1) : undefined;
      if (!inner || inner.height >= MAX_DEPTH)
        fail("type", definition, `bases and branches are nested more than ${MAX_DEPTH} deep`);
      height = Math.max(height, inner.height + 1);
      return inner.names;
    };

    const { base = [] } = definition;
    const names = new Map(typeof base === "string" ? namesOf(base, "its base", false) : []);
    this.#checkMembers(
      definition,
      definition.kind === "struct" ? definition.members : typeof base === "string" ? [] : base,
      names,
    );
    if (definition.kind === "union") {
      const values = this.#discriminatorValues(definition);
      const common = new Map(names);
      for (const { name, type } of definition.branches) {
        if (!values.has(name)) fail("type", definition, `the branch '${name}' is no value of its discriminator's enum`);
        for (const [key, written] of namesOf(type.name, `the branch '${name}'`, true)) {
          if (common.has(key))
            fail(
              "clash",
              definition,
              `'${written}' of the branch '${name}' clashes with '${common.get(key)}' of the base`,
              "rename one.",
            );
          names.set(key, written);
        }
      }
    }
    this.#objects.set(definition, { names, height });
    return { names, height };
  }

  #discriminatorValues(union: DefinitionOf<"union">): Set<string> {
    const { discriminator } = union;
    const title = `the discriminator '${discriminator}'`;
    const member =
      flatMembers(this.schema, union.base).find(({ name }) => name === discriminator) ??
      fail("type", union, `${title} is no member of its base`);
    const type = this.schema.get(member.type.name);
    if (type?.kind !== "enum" || member.type.isList) fail("type", union, `${title} has to be of an enum`);
    if (member.optional || member.condition) fail("type", union, `${title} can be neither optional nor conditional`);
    if (type.values.length === 0) fail("type", union, `${title} has no values, so there can be no branch`);
    return new Set(type.values.map(({ name }) => name));
  }

  #checkAlternate(alternate: DefinitionOf<"alternate">): void {
    this.#checkMembers(alternate, alternate.branches, new Map());
    const taken = new Map<string, string>();
    for (const { name, type } of alternate.branches) {
      for (const kind of this.#jsonKinds(type) ??
        fail("type", alternate, `the branch '${name}' can be neither 'any' nor an alternate`)) {
        if (taken.has(kind))
          fail(
            "clash",
            alternate,
            `a value could be of the branch '${taken.get(kind)}' and of '${name}'`,
            "on a command line every scalar is text, so a string also clashes with numbers and booleans.",
          );
        taken.set(kind, name);
      }
    }
  }

  /** What a value of a type could be taken for. */
  #jsonKinds({ name, isList }: TypeReference): string[] | undefined {
    const found = this.schema.get(name);
    if (isList) return ["list"];
    if (found?.kind === "enum") {
      const has = (pattern: RegExp): boolean => found.values.some((value) => pattern.test(value.name));
      return ["string", ...(has(/^(?:on|off)$/) ? ["boolean"] : []), ...(has(/^\d/) ? ["number"] : [])];
    }
    if (found) return found.kind === "alternate" ? undefined : ["object"];
    const { json } = BUILT_IN.get(name)!;
    return json === "string" ? [json, "number", "boolean"] : json === undefined ? undefined : [json];
  }

  #checkOperation(operation: DefinitionOf<"command" | "event">): void {
    const { boxed, name } = operation;
    const data: Members = operation.data ?? [];
    const named = typeof data === "string" ? this.#objectNamed(operation, data, "'data'", true) : undefined;
    if (named) this.#object(named, 0);
    else this.#checkMembers(operation, data as readonly Member[], new Map());
    if (!boxed && named?.kind === "union") fail("type", operation, "'data' is a union", "add `'boxed': true`.");
    const conditional = boxed ? undefined : flatMembers(this.schema, data).find(({ condition }) => condition);
    if (conditional)
      fail(
        "type",
        operation,
        `'${conditional.name}' is conditional`,
        "move the members into a struct, and add `'boxed': true`.",
      );

    if (operation.kind !== "command" || !operation.returns) return;
    if (this.pragmas.exceptions.get("command-returns-exceptions")?.has(name))
      this.#resolve(operation, operation.returns.name, "'returns'");
    else this.#objectNamed(operation, operation.returns.name, "'returns'", true);
  }
}

function addNames(owner: Definition, items: readonly Named[], names: Map<string, string>): void {
  for (const { name } of items) {
    const earlier = names.get(normalName(name));
    if (earlier !== undefined)
      fail(
        "clash",
        owner,
        earlier === name ? `'${name}' comes twice` : `'${name}' clashes with '${earlier}'`,
        "rename one. A base's members count too.",
      );
    names.set(normalName(name), name);
  }
}

function fail(kind: SchemaFault["kind"], owner: Definition, clause: string, help?: string): never {
  throw new SchemaFault(kind, owner.span, `In the ${owner.kind} '${owner.name}', ${clause}.`, help);
}
