// The short way for an object whose payload is one run of fixed fields. It needs no walk, so nothing is allocated.
// Whatever it does not expect, it leaves to the general way, which also has the words for each fault.

import type { Description, MigrationHooks } from "../../description.js";
import { checkBytes, viewOf } from "./output.js";
import type { Data } from "../../../values/data.js";

/** Making a view costs more than filling a small payload, so those are written and read here, and copied. */
const scratch = /* @__PURE__ */ new Uint8Array(1024);
const scratchView = /* @__PURE__ */ viewOf(scratch);
/** A setter or a proxy may start on another payload while one is in there. */
let isScratchTaken = false;

/** A buffer up to this size stays referenced until the next call, which most likely brings it again. */
const MAX_KEPT = 1 << 16;

let lastBytes: Uint8Array | undefined;
let lastView: DataView | undefined;

function newViewOf(bytes: Uint8Array): DataView {
  const view = viewOf(checkBytes(bytes));
  const { buffer } = bytes;
  if (buffer.byteLength <= MAX_KEPT && !(buffer as { resizable?: boolean }).resizable)
    [lastBytes, lastView] = [bytes, view];
  return view;
}

/** A small payload in a buffer of its own, or `undefined` where it has not been written. */
export function smallPayloadOf(object: object): Uint8Array<ArrayBuffer> | undefined {
  if (isScratchTaken) return undefined;
  isScratchTaken = true;
  const length = encodeFlat(object, scratch);
  isScratchTaken = false;
  return length < 0 ? undefined : scratch.slice(0, length);
}

/** The length of the payload, or -1 where it has not been written. */
export function encodeFlat(object: object & MigrationHooks, target: Uint8Array): number {
  try {
    const type = object.constructor as { vmstate?: Description };
    const description = type.vmstate;
    const whole = description?.whole;
    if (whole === undefined || description!.type !== type || (object.preSave ?? object.postSave) !== undefined)
      return -1;
    if (target.length < whole.size) return -1;
    whole.encode(
      object as Data,
      target === lastBytes ? lastView! : target === scratch ? scratchView : newViewOf(target),
      0,
    );
    return whole.size;
  } catch {
    return -1;
  }
}

/** Whether the payload has been written to the object, whose `postLoad` is then due. Otherwise the object is as it was. */
export function decodeFlat(object: object & MigrationHooks, bytes: Uint8Array, versionId: number | undefined): boolean {
  const wasTaken = isScratchTaken;
  try {
    const type = object.constructor as { vmstate?: Description };
    const description = type.vmstate;
    const whole = description?.whole;
    if (whole === undefined || description!.type !== type || bytes.length !== whole.size) return false;
    if (versionId !== undefined && versionId !== description!.version) return false;
    if ((object.validateMigratedState ?? object.preLoad) !== undefined) return false;
    let view = scratchView;
    if (bytes === lastBytes) view = lastView!;
    else if (checkBytes(bytes).length > scratch.length || wasTaken) view = viewOf(bytes);
    else scratch.set(bytes);
    isScratchTaken = true;
    whole.check?.(object as Data, view, 0);
    whole.decode(object as Data, view, 0);
    return true;
  } catch {
    return false;
  } finally {
    isScratchTaken = wasTaken;
  }
}
