import { P_MAX_INDEX, PString } from "../mod.ts";
import type { Job } from "./race.ts";

/** The jobs on `text`, which is ASCII, so that bytes and indices agree. */
export function stringJobs(text: string): Job[] {
  const string = new PString(text);
  return [{
    name: "PString find",
    target: 0.5,
    ours() {
      let sum = 0;
      for (let at = -1; (at = string.find("HTTP", at + 1)) !== P_MAX_INDEX;) sum += at;
      return sum;
    },
    peers: {
      indexOf() {
        let sum = 0;
        for (let at = -1; (at = text.indexOf("HTTP", at + 1)) !== -1;) sum += at;
        return sum;
      },
    },
  }, {
    name: "PString replace",
    target: 0.5,
    ours() {
      const result = new PString(string).replace("GET", "POST", true);
      return () => result.toString();
    },
    peers: { replaceAll: () => text.replaceAll("GET", "POST") },
  }, {
    name: "PString tokenise",
    target: 0.5,
    ours() {
      const tokens = string.tokenise(" ");
      return () => tokens.join();
    },
    peers: {
      split() {
        const tokens = text.split(" ");
        return () => tokens.join();
      },
    },
  }];
}
