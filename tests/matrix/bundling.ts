// How TypeScript becomes a program for Node 22.3 or Bun. Packages, and so the library, stay outside.

export const BUNDLE = [
  "--bundle",
  "--packages=external",
  "--format=esm",
  "--platform=node",
  "--target=node22.3",
  "--log-level=error",
];

export const esbuildIn = (stage: string): string => `${stage}/node_modules/.bin/esbuild`;

export const standInOf = (stage: string): string =>
  `--inject:${stage}/tests/matrix/stand_in/globals.ts`;
