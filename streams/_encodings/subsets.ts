// The web reads some labels as a larger code page, so that `ascii` means Windows-1252. That is safe
// for reading. Output must stay within what the label names, as that of iconv does.

import { keyOf } from "./labels.ts";

/** How an encoding differs from the code page that its label is read as. */
export interface Subset {
  readonly name: string;
  /** The code of the character that `byte` stands for, or -1. `larger` is that of the code page. */
  codeOf(byte: number, larger: number): number;
}

/** In the standards of ISO, the bytes from 80 to 9F are control characters. */
const iso = (byte: number, larger: number): number => byte >= 0x80 && byte < 0xa0 ? byte : larger;

/** Each with its labels, in lower case and without separators. */
const SUBSETS: [RegExp, Subset][] = [
  [/^(?:(?:us)?ascii|ansix3\.41968)$/, {
    name: "ascii",
    codeOf: (byte) => byte < 0x80 ? byte : -1,
  }],
  [/^(?:iso88591(?::1987)?|(?:cp|ibm)819|csisolatin1|isoir100|l1)$/, {
    name: "iso-8859-1",
    codeOf: iso,
  }],
  [/^(?:iso88599(?::1989)?|(?:csiso)?latin5|isoir148|l5)$/, { name: "iso-8859-9", codeOf: iso }],
  [/^iso885911$/, { name: "iso-8859-11", codeOf: iso }],
  [/^tis620$/, {
    name: "tis-620",
    codeOf: (byte, larger) => byte >= 0x80 && byte <= 0xa0 ? -1 : larger,
  }],
];

/** The subset that `label` names, if the web reads that label as something larger. */
export function subsetFor(label: string): Subset | undefined {
  const key = keyOf(label);
  return SUBSETS.find(([labels]) => labels.test(key))?.[1];
}
