/** A text of up to four ASCII characters as a little-endian word, so that one load compares it. */
export interface AsciiWord {
  readonly word: number;
  /** The bytes of the word that the text fills. It is 0 for any other text. */
  readonly mask: number;
}

const NONE: AsciiWord = { word: 0, mask: 0 };
const latest = { word: 0, mask: 0 };
let latestText = "";

/** The word for `text`, which holds until the next call. A parser names one text again and again. */
export function asciiWord(text: unknown): AsciiWord {
  if (typeof text !== "string" || text.length > 4) return NONE;
  return text === latestText ? latest : pack(text);
}

function pack(text: string): AsciiWord {
  let word = 0, mask = 0;
  for (let i = 0; i < text.length; i++) {
    const code = text.charCodeAt(i);
    if (code >= 0x80) return NONE;
    word |= code << 8 * i;
    mask |= 0xff << 8 * i;
  }
  latestText = text;
  latest.word = word;
  latest.mask = mask;
  return latest;
}
