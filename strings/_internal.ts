// All that other folders may use of this one, besides its public files.

export { binaryToBytes, bytesToBinary, isAscii } from "./_binary.ts";
export { type Members, membersOf } from "./_members.ts";
export { codeOf, decodeUtf8, INCOMPLETE, INVALID, packChar, sizeOf } from "./_utf8.ts";
