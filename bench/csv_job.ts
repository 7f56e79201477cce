import Papa from "papaparse";
import { CSet, type Cursor, InMemory } from "../mod.ts";
import { seeded } from "../tools/random.ts";
import { digestRow } from "./frame_jobs.ts";
import type { Job } from "./race.ts";

const PLAIN = new CSet(',"\r\n').complement();
const QUOTED = new CSet('"').complement();

/** A record of RFC 4180. */
function record(input: Cursor): string[] {
  const fields: string[] = [];
  do fields.push(input.skipText('"') ? quoted(input) : input.token(PLAIN)); while (
    input.skipText(",")
  );
  input.skipEol();
  return fields;
}

function quoted(input: Cursor): string {
  for (let text = "";; text += '"') {
    text += input.token(QUOTED);
    input.expect('"');
    if (!input.skipText('"')) return text;
  }
}

/** 300,000 records of six fields, some quoted. Both sides start from the bytes. */
export function csvJob(name: string, wideShare: number, target: number): Job {
  const { below, pick } = seeded(1);
  const line = (_: unknown, id: number): string =>
    [
      id,
      below(1000) < 1000 * wideShare ? pick(["Søren Åby", "山田 太郎"]) : "Ada Byron",
      `user${below(1e5)}@example.com`,
      below(1e5) / 100,
      pick(["plain", "two words", '"with, a comma"', '"a ""quoted"" word"']),
      new Date(below(2e9) * 1000).toISOString(),
    ].join();
  const bytes = new TextEncoder().encode(Array.from({ length: 300_000 }, line).join("\r\n"));
  const ours = (): number => {
    let sum = 0;
    using input = new InMemory(bytes).open();
    input.parseEach(record, (fields) => sum = digestRow(sum, fields));
    return sum;
  };
  const peer = (): number => {
    let sum = 0;
    const step = ({ data }: { data: string[] }): void => void (sum = digestRow(sum, data));
    Papa.parse(new TextDecoder().decode(bytes), { delimiter: ",", newline: "\r\n", step });
    return sum;
  };
  return { name, target, ours, peers: { papaparse: peer } };
}
