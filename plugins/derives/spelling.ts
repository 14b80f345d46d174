/** `lampCount`, `LampCount`, `LAMP_COUNT` and `#lampCount` as `lamp-count`. */
export function kebabCase(name: string): string {
  return name
    .replace(/^[#_]+/, "")
    .replace(/(?<=[\p{Ll}\d])(?=\p{Lu})|(?<=\p{Lu})(?=\p{Lu}\p{Ll})|_/gu, "-")
    .toLowerCase();
}

/** `lamp-count` and `lamp_count` as `lampCount`. */
export function camelCase(name: string): string {
  return name.replace(/(?<=.)[-_](\p{L})/gu, (_, letter: string) => letter.toUpperCase());
}
