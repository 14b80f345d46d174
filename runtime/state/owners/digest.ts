import { contentsOf } from "../../values/contents.js";
import { isObject } from "../../values/data.js";
import { checksum } from "../checksum.js";
import { viewOf } from "../formats/payload/output.js";

/** Changes, all but surely, when anything in a part of a snapshot does. */
export function digestOf(part: unknown): number {
  const texts: string[] = [];
  const objects = new Set([[part] as object]);
  for (const object of objects) {
    const contents = contentsOf(object);
    for (const value of Array.isArray(contents) ? contents : [checksum(viewOf(contents))])
      texts.push(isObject(value) ? `{${objects.add(value).size}` : String(value));
  }
  return checksum(viewOf(new TextEncoder().encode(texts.join())));
}
