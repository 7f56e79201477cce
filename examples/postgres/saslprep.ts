import { FORBIDDEN, IGNORED, LEFT_TO_RIGHT, RIGHT_TO_LEFT, SPACES } from "./saslprep_tables.ts";

/**
 * Prepares a password for SCRAM by SASLprep (RFC 4013), as PostgreSQL does. A password that
 * SASLprep forbids is used as it stands. PostgreSQL checks it before normalising it, not after.
 */
export function saslPrep(password: string): string {
  const mapped = password.replace(SPACES, " ").replace(IGNORED, "");
  const isAllowed = mapped !== "" && !FORBIDDEN.test(mapped) && hasOneDirection(mapped);
  return isAllowed ? mapped.normalize("NFKC") : password;
}

/** Text with a right-to-left character must start and end with one, and have no left-to-right one. */
function hasOneDirection(text: string): boolean {
  if (!RIGHT_TO_LEFT.test(text)) return true;
  const chars = [...text];
  return !LEFT_TO_RIGHT.test(text) && RIGHT_TO_LEFT.test(chars[0]!) &&
    RIGHT_TO_LEFT.test(chars.at(-1)!);
}
