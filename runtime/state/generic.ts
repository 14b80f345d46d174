import type { Description, StateSpec, VMStateDescription } from "./description.js";
import { stateOf } from "./state-of.js";
import { anyData } from "./wire/any-data.js";
import type { WireType } from "./wire-type.js";

interface Instances {
  description?: Description;
  readonly next: WeakMap<WireType, Instances>;
}

/**
 * Describes a generic class. The field that holds an instance hands over the types of its arguments. An instance that is
 * saved alone has no such field, so its values are saved with tags.
 */
export function genericStateOf<Self extends object>(
  type: { readonly prototype: Self },
  specFor: (typeArgument: (index: number) => WireType) => StateSpec<Self>,
): VMStateDescription {
  const instances: Instances = { next: new WeakMap() };

  function instantiate(typeArguments: readonly WireType[]): Description {
    let node = instances;
    for (const argument of typeArguments) {
      if (!node.next.has(argument)) node.next.set(argument, { next: new WeakMap() });
      node = node.next.get(argument)!;
    }
    const spec = (): StateSpec<Self> => specFor((index) => typeArguments[index] ?? anyData);
    return (node.description ??= Object.assign(
      stateOf(type, spec()) as Description,
      { instantiate },
      instances.description && { subclasses: instances.description.subclasses },
    ));
  }
  return instantiate([]);
}
