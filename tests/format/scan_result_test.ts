import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { FormatError, type ScanResult, sscanf } from "../../mod.ts";
import { PURE } from "../support.ts";

type Ten<S extends string> = `${S}${S}${S}${S}${S}${S}${S}${S}${S}${S}`;
type Any = (string | number | bigint)[];
type Same<A, B> = [A, B] extends [B, A] ? unknown : never;

/** Compiles only if `actual` has exactly the type `T`. */
function typed<T>(expected: T) {
  return <A>(actual: (A & Same<A, T>) | null) => assertEquals<unknown>(actual, expected);
}

describe("ScanResult", PURE, () => {
  it("makes a compile error of a value that is misused", () => {
    const result = sscanf("pi = 3.5", "%s = %lf");
    // @ts-expect-error: there may be no match
    assertEquals(result.length, 2);
    // @ts-expect-error: there are two values
    const [name, value, third] = result!;
    // @ts-expect-error: a string is no number
    const number: number = name;
    // @ts-expect-error: a number is no string
    const text: string = value;
    // @ts-expect-error: ll gives a bigint
    const small: number = sscanf("1", "%lld")![0];
    assertEquals<unknown>([number, text, third, small], ["pi", 3.5, undefined, 1n]);
    // @ts-expect-error: the check that the other tests rely on can fail
    typed<[number | string]>([1])(sscanf("1", "%d"));
  });

  it("follows the conversion, the length and the star", () => {
    typed<[string, number]>(["pi", 3.5])(sscanf("pi = 3.5", "%s = %lf"));
    typed<[number, bigint, bigint, number]>([1, 2n, 3n, 4])(sscanf("1 2 3 4", "%ld%12lli%jx%hhu"));
    typed<[number, number, string]>([1, 1, "ab"])(sscanf("1ab", "%llf%lln%2c"));
    typed<[string]>(["b"])(sscanf("1 %d a b", "%*lld%%d %*[a]%s"));
    typed<[]>([])(sscanf("a", "a"));
  });

  it("knows where a set ends", () => {
    typed<[string, number]>(["%d", 1])(sscanf("%d1", "%[%d]%d"));
    typed<[string, bigint]>(["]%s", 1n])(sscanf("]%s1", "%[]%s]%jd"));
    typed<[string, string]>(["a", "d"])(sscanf("a]d", "%[^]%d]]%c"));
    typed<[string, number]>(["a", 1])(sscanf("a^1", "%[^^]^%d"));
  });

  it("gives any values for a format that is not a literal, or is malformed", () => {
    const plain: string = "%d";
    typed<Any>([1])(sscanf("1", plain));
    typed<Any>([1, 2])(sscanf("1 2", `${plain}%d` as const));
    assertThrows(() => typed<Any>([])(sscanf("1", "%d%[]")), FormatError);
  });

  it("gives a union for a union of formats", () => {
    typed<[number] | [string]>([1])(sscanf("1", "%d" as "%d" | "%s"));
  });

  it("counts the values of a long format, and gives up quietly on an endless one", () => {
    const count: ScanResult<Ten<Ten<"%d %5[^,], %*f %s">>>["length"] = 300;
    const endless = "%d%%".repeat(1000) as Ten<Ten<Ten<"%d%%">>>;
    typed<Any>(new Array(1000).fill(count))(sscanf("300%".repeat(1000), endless));
  });
});
