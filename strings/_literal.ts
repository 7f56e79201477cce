// C string literals, to and from binary strings.

const LETTERS = 'abfnrtv\\"';
const MEANINGS = '\x07\b\f\n\r\t\v\\"';

export function quote(binary: string): string {
  const body = binary.replace(/[^ -~]|["\\]/g, (char) => {
    const letter = LETTERS[MEANINGS.indexOf(char)];
    return "\\" + (letter ?? char.charCodeAt(0).toString(8).padStart(3, "0"));
  });
  return `"${body}"`;
}

/** Undoes the escapes. A final quote is dropped if it closes a leading one. */
export function unquote(literal: string): string {
  const quoted = literal[0] === '"';
  return literal.slice(quoted ? 1 : 0).replace(
    /\\(?:([0-7]{1,3})|x([\da-fA-F]{1,2})|(.?))|"$/gs,
    (source: string, octal?: string, hex?: string, char?: string): string => {
      if (source === '"') return quoted ? "" : source;
      if (char === "") throw new RangeError("The literal ends inside an escape");
      if (char !== undefined) return MEANINGS[LETTERS.indexOf(char)] ?? char;
      const code = octal === undefined ? parseInt(hex!, 16) : parseInt(octal, 8);
      if (code > 0xff) throw new RangeError(`The escape ${source} does not fit in a byte`);
      return String.fromCharCode(code);
    },
  );
}
