import { failure } from "../_errors/failure.ts";
import { requireRuntime } from "./runtime.ts";

/** The path of a file name or `file:` URL. */
export function toPath(name: string | URL): string {
  if (typeof name === "string") return name;
  if (name instanceof URL && name.protocol === "file:") {
    requireRuntime({ streamName: name.href }, "A file: URL");
  }
  try {
    return process.getBuiltinModule("node:url").fileURLToPath(name);
  } catch (cause) {
    throw failure({ streamName: String(name) }, "EINVAL", "Not a path or a file: URL", cause);
  }
}
