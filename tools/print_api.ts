// Prints the public API, one signature a line, from the declarations that `deno pack` generates.

import config from "../deno.json" with { type: "json" };

function run(program: string, args: string[], cwd = "."): void {
  const { success, stderr } = new Deno.Command(program, { args, cwd }).outputSync();
  if (!success) throw new Error(`${program} failed: ${new TextDecoder().decode(stderr)}`);
}

/** Splits `text` into the statements that begin at its least indentation, each on one line. */
function statements(text: string): string[] {
  const lines = text.split("\n").filter((line) => line.trim() !== "");
  const indent = Math.min(...lines.map((line) => line.search(/\S/)));
  const start = new RegExp(`\\n(?= {${indent}}[^\\s}])`);
  return lines.join("\n").split(start).filter((statement) => statement !== "");
}

function flatten(statement: string): string {
  return statement.replace(/\s+/g, " ").replace(/\b(?:export|declare|override) /g, "").trim()
    .replace(/[;,]$/, "");
}

/** The signatures that the declaration file at `path` exports, directly or through `export *`. */
function* signatures(folder: string, file: string): Generator<string> {
  const text = Deno.readTextFileSync(`${folder}/${file}`).replace(/\/\*\*.*?\*\/ ?/gs, "");
  for (const statement of statements(text).filter((text) => text.startsWith("export "))) {
    const other = /^export (?:type )?\* from "(.+)\.js"/.exec(statement);
    const block = /^(.*?(?:class|interface|enum) (\w+).*) \{\n([^]*)\n\}$/.exec(statement);
    if (other) yield* signatures(folder, `${other[1]}.d.ts`);
    else if (!block) yield flatten(statement);
    else {
      yield flatten(block[1]!);
      const members = statements(block[3]!).map(flatten);
      yield* members.filter((m) => !m.startsWith("private ")).map((m) => `${block[2]}: ${m}`);
    }
  }
}

const dir = Deno.makeTempDirSync();
try {
  run(Deno.execPath(), ["pack", "--allow-dirty", "--output", `${dir}/package.tgz`]);
  run("tar", ["-xzf", "package.tgz"], dir);
  for (const name of Object.keys(config.exports).filter((name) => name !== ".")) {
    console.log(`# ${config.name}${name.slice(1)}`);
    console.log([...signatures(`${dir}/package/${name}`, "mod.d.ts")].join("\n"));
  }
} finally {
  Deno.removeSync(dir, { recursive: true });
}
