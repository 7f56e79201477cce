// Output that was lost when a file was closed. `close()` never throws, so a program can miss that.
// What it has not looked at by the end of the process is reported then.

import type { StreamError } from "../stream_error.ts";

/** The failures in closing that no call has thrown and nobody has read from `error`. */
export const unseenLosses: Set<StreamError> = /* @__PURE__ */ new Set();
