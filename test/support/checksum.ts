import { checksum as ofView } from "../../runtime/state/checksum.js";

export const checksum = (bytes) => ofView(new DataView(bytes.buffer, bytes.byteOffset, bytes.length));
