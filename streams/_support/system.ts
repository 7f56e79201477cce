/** Whether this is Windows. */
export const isWindows: boolean =
  /* @__PURE__ */ (() =>
    (globalThis.Deno?.build.os ?? globalThis.process?.platform)?.startsWith("win") ?? false)();

/** Whether this is Deno. */
export const isDeno: boolean = /* @__PURE__ */ (() => "Deno" in globalThis)();
