import { failure } from "../_errors/failure.ts";

/** The path of a file name or `file:` URL. */
export function toPath(name: string | URL): string {
  if (typeof name === "string") return name;
  try {
    return process.getBuiltinModule("node:url").fileURLToPath(name);
  } catch (cause) {
    throw failure({ streamName: String(name) }, "EINVAL", "Not a path or a file: URL", cause);
  }
}
