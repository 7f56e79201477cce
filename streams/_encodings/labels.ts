/** Names in common use that `TextDecoder` lacks, in lower case and without separators. */
const ALIASES: Record<string, string> = {
  binary: "latin1",
  cp65001: "utf-8",
  cp1200: "utf-16le",
  cp1201: "utf-16be",
  cp932: "shift_jis",
  cp936: "gbk",
  cp949: "euc-kr",
  cp950: "big5",
  cp874: "windows-874",
  shiftjis: "shift_jis",
  iso2022jp: "iso-2022-jp",
  utf16: "utf-16le",
  ucs2: "utf-16le",
  ucs2le: "utf-16le",
  ucs2be: "utf-16be",
};

/** `label` in lower case and without separators. */
export function keyOf(label: string): string {
  return label.trim().toLowerCase().replace(/[-_ ]/g, "").replace(/^(?:windows|win|ms)/, "cp");
}

/** The name of the encoding that `label` stands for. It throws if there is none. */
export function nameFor(label: string): string {
  const key = keyOf(label);
  if (key === "latin1") return key;
  try {
    return new TextDecoder(label).encoding;
  } catch {
    const alias = Object.hasOwn(ALIASES, key) ? ALIASES[key]! : key;
    if (alias === "latin1") return alias;
    return new TextDecoder(alias.replace(/^(utf|euc|koi8)(?=\w)/, "$1-")).encoding;
  }
}
