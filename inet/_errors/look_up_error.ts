import { errorCode, failure, type Named, toStreamError } from "../../streams/_internal.ts";
import type { StreamError } from "../../streams/stream_error.ts";

/** `EAI_AGAIN`, as `node:dns`, glibc, musl and Windows spell it. */
const NO_ANSWER = /EAI_AGAIN|Temporary failure|Try again|os error 11002/i;

/** `ENOTFOUND`, with the likely reason. */
export function unknownHost(owner: Named, name: string, cause?: unknown): StreamError {
  const text = NO_ANSWER.test(String(cause))
    ? `No name server answered for '${name}'; try again later, or give an IP address`
    : `Unknown host '${name}'; ${adviceFor(name)}`;
  return failure(owner, "ENOTFOUND", text, cause);
}

function adviceFor(name: string): string {
  if (/:.*%/.test(name)) return "an IPv6 address with a zone is not supported";
  if (/^\[|^[^:]+:\d+$/.test(name)) return "give the host alone, without brackets or a port";
  return "check its spelling, or give an IP address";
}

/** The failure of a look-up that was denied, if `error` is that. */
export function deniedLookUp(owner: Named, error: unknown): StreamError | undefined {
  if (!["EACCES", "EPERM"].includes(errorCode(error))) return undefined;
  const text = error instanceof Error && error.name === "NotCapable"
    ? error.message
    : "The look-up was denied; run again with --allow-net, naming the host without a port";
  return failure(owner, "EACCES", text, error);
}

/** The failure of a call that was given the host `name`, and so may have looked it up. */
export function socketError(owner: Named, name: string, error: unknown): StreamError {
  const isLookUp =
    /lookup address|No such host|No resolved address|os error 1100[1-4]|getaddrinfo/i;
  return isLookUp.test(String(error))
    ? unknownHost(owner, name, error)
    : toStreamError(owner, error);
}
