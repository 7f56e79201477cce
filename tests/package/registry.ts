// As much of JSR as `deno publish` and `deno add` ask for, for one version of one package.
import { createHash } from "node:crypto";
import config from "../../deno.json" with { type: "json" };
import { tempDir } from "../support.ts";
import { succeed } from "./tarball.ts";

/** Starts an empty registry on loopback. A command that has `env` uses it in place of JSR. */
export function startRegistry() {
  const dir = tempDir();
  const files = new Map<string, string | Uint8Array<ArrayBuffer>>();

  async function store(version: string, tarball: Uint8Array) {
    dir.file("upload.tgz", tarball);
    await succeed(["tar", "-xzf", "upload.tgz"], dir.path);
    const listing = await succeed(["tar", "-tzf", "upload.tgz"], dir.path);
    const manifest: Record<string, unknown> = {};
    for (const entry of listing.trim().split("\n")) {
      const path = entry.replace(/^\.?\/?/, "/");
      const bytes = Deno.readFileSync(dir.path + path);
      const checksum = `sha256-${createHash("sha256").update(bytes).digest("hex")}`;
      manifest[path] = { size: bytes.length, checksum };
      files.set(`/${config.name}/${version}${path}`, bytes);
    }
    const { exports } = JSON.parse(Deno.readTextFileSync(dir.file("deno.json")));
    files.set(`/${config.name}/${version}_meta.json`, JSON.stringify({ manifest, exports }));
    // Deno refuses a version that is younger than a day.
    const versions = { [version]: { createdAt: "2020-01-01T00:00:00Z" } };
    files.set(`/${config.name}/meta.json`, JSON.stringify({ latest: version, versions }));
  }

  const server = Deno.serve({ hostname: "127.0.0.1", port: 0, onListen() {} }, async (request) => {
    const { pathname } = new URL(request.url);
    const version = /^\/api\/.*\/versions\/(.+)/.exec(pathname)?.[1];
    if (version !== undefined && request.method === "POST") {
      await store(version, await request.bytes());
      return Response.json({ id: "1", status: "success" });
    }
    if (version === undefined && pathname.startsWith("/api/")) return Response.json({});
    return new Response(files.get(pathname), { status: files.has(pathname) ? 200 : 404 });
  });

  return {
    env: { JSR_URL: `http://127.0.0.1:${server.addr.port}/`, DENO_NO_UPDATE_CHECK: "1" },
    async [Symbol.asyncDispose]() {
      await server.shutdown();
      dir[Symbol.dispose]();
    },
  };
}
