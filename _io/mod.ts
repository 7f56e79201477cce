// The root's way to streams and sockets. The package.json beside this file tells a bundler to leave
// both out when nothing of them is used. It cannot see that for itself in the tarball, where
// `deno pack` turns each `[Symbol.dispose]` into a top-level statement that keeps its class.
// In those folders themselves, the file would hide deno.json from a command such as `deno fmt inet`.

export * from "../inet/mod.ts";
export * from "../streams/mod.ts";
