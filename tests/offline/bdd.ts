// The part of @std/testing/bdd that the tests use. It is built on Deno.test, because node:test has
// neither Deno's leak checks nor permissions for each test.

type Options = Pick<Deno.TestDefinition, "ignore" | "permissions">;
type Body = () => void | Promise<void>;

let suite: { name: string; options: Options } | undefined;

export function describe(name: string, options: Options, body: () => void): void {
  suite = { name, options };
  body();
  suite = undefined;
}

export function it(name: string, ...args: [Body] | [Pick<Options, "ignore">, Body]): void {
  const [own, fn] = args.length === 1 ? [{}, args[0]] : args;
  const { permissions, ignore } = suite!.options;
  Deno.test({ name: `${suite!.name} ${name}`, permissions, ignore: ignore || own.ignore, fn });
}
