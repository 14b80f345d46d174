import { viewOf } from "../../state/formats/payload/output.js";
import { StreamError } from "./error.js";
import type { Source } from "./source.js";

const HEADER_SIZE = 92;
/** By the number in the header. The stream of a `sparse` image is one with `mapped-ram`. */
const FORMATS = ["raw", "gzip", "bzip2", "xz", "lzop", "zstd", "sparse"];

/** Where the stream starts in what `virsh save` wrote, or else `start`. The header is followed by the domain's XML. */
export function pastLibvirtHeader(source: Source, start: number): number {
  const header = source.read(start, Math.min(HEADER_SIZE, source.size - start));
  const magic = new TextDecoder().decode(header.subarray(0, 16));
  const fail = (reason: string, at: number): never => {
    throw new StreamError(`this libvirt save image ${reason}`, start + at);
  };
  if (magic === "LibvirtQemudPart") fail("was never finished", 0);
  if (magic !== "LibvirtQemudSave") return start;
  if (header.length < HEADER_SIZE) fail("is cut short inside its header", header.length);
  // Its words are in the byte order of the host that wrote it.
  const word = (at: number): number => viewOf(header).getUint32(at, header[16] !== 0);
  if (word(16) < 1 || word(16) > 3) fail(`has the version ${word(16)}, which is not supported`, 16);
  const format = FORMATS[word(28)] ?? fail(`has the unknown format ${word(28)}`, 28);
  if (format !== "raw" && format !== "sparse")
    fail(`is compressed with ${format}: save it with save_image_format = "raw"`, 28);
  const end = start + HEADER_SIZE + word(20);
  return end <= source.size ? end : fail("is cut short inside its XML", source.size - start);
}
