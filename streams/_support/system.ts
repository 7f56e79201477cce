/** Whether this is Windows. */
export const isWindows: boolean =
  /* @__PURE__ */ (() =>
    (globalThis.Deno?.build.os ?? globalThis.process?.platform)?.startsWith("win") ?? false)();
