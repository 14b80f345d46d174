// Which node a live object is.

import { Lent } from "../../values/lent.js";

/** Stands for one object for as long as that lives, and does not keep it alive. */
export interface Tag {
  /** Its node in the last walk that met it, counted on from the nodes of all earlier walks. So no walk has to clear anything. */
  mark: number;
}

class Stamp extends Lent {
  readonly #tag: Tag;

  constructor(object: object, tag: Tag) {
    super(object);
    this.#tag = tag;
  }

  static of(object: object): Tag | undefined {
    return #tag in object ? object.#tag : undefined;
  }
}

/**
 * A private field is found in half the time of an entry in a map. But it changes the object's hidden class, which slows the code that
 * uses it a little. So the first objects of a walk, which are those that an emulator works with most, get none.
 */
const UNSTAMPED = 1024;

const tags = /* @__PURE__ */ new WeakMap<object, Tag>();
let marks = 0;

export const RESERVED = -1;

export class Identity {
  #base = 0;
  #count = 0;
  /** A walk that a hook has started inside another must not disturb that one's marks. */
  #inner: Map<Tag, number> | undefined;

  begin(isInner: boolean): void {
    this.#base = marks + 1;
    this.#count = 0;
    this.#inner = isInner ? new Map() : undefined;
  }

  end(): void {
    if (!this.#inner) marks = this.#base + this.#count;
  }

  tagOf(object: object): Tag {
    return Stamp.of(object) ?? tags.get(object) ?? this.#newTag(object);
  }

  /** Less than 0 where it is no node yet, and less than `RESERVED` where nothing at all is known of it. */
  nodeOf(tag: Tag): number {
    return this.#inner ? (this.#inner.get(tag) ?? RESERVED - 1) : tag.mark - this.#base;
  }

  /** With `RESERVED`, it notes that an object is no ordinary one. */
  take(tag: Tag, node: number): void {
    if (node >= this.#count) this.#count = node + 1;
    if (this.#inner) this.#inner.set(tag, node);
    else tag.mark = this.#base + node;
  }

  /** Makes an object a node, if nothing at all is known of it in this walk. */
  claim(object: object, node: number): boolean {
    const tag = Stamp.of(object) ?? this.tagOf(object);
    if (this.#inner !== undefined || tag.mark - this.#base >= RESERVED) return false;
    if (node >= this.#count) this.#count = node + 1;
    tag.mark = this.#base + node;
    return true;
  }

  /** The node of an object that may never have been met. */
  find(object: object): number {
    const tag = Stamp.of(object) ?? tags.get(object);
    return tag ? Math.max(this.nodeOf(tag), -1) : -1;
  }

  #newTag(object: object): Tag {
    const tag = { mark: -1 };
    if (this.#count < UNSTAMPED || ArrayBuffer.isView(object) || !Object.isExtensible(object)) tags.set(object, tag);
    else new Stamp(object, tag);
    return tag;
  }
}
