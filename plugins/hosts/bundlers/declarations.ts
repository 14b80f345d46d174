import { amendDeclarations } from "../../declarations/amend.js";
import { disk } from "../../engine/source/files.js";
import { expand } from "../../expand.js";

/**
 * For a declaration file that a plugin has just made, as tsdown's does: the same with its generated members. That plugin's compiler
 * may read the source from the disk, where no bundler can expand it.
 */
export function withGenerated(code: string, id: string): { code: string; map: null } | undefined {
  const kind = /\.d\.([cm]?)ts$/.exec(id);
  if (!kind || id.includes("/node_modules/")) return undefined;
  for (const fileName of ["ts", "tsx"].map((extension) => `${id.slice(0, kind.index)}.${kind[1]}${extension}`)) {
    const text = disk.readFile(fileName);
    const result = text === undefined ? undefined : expand(text, fileName);
    if (result && result.code !== text)
      return { code: amendDeclarations({ fileName: id, text: code }, { fileName, text: text! }, result), map: null };
  }
  return undefined;
}
