import { assertEquals, assertThrows } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { type FormatArgs, FormatError, ipany, OutMemory, psprintf, sprintf } from "../../mod.ts";
import { PURE } from "../support.ts";

type Ten<S extends string> = `${S}${S}${S}${S}${S}${S}${S}${S}${S}${S}`;

describe("FormatArgs", PURE, () => {
  it("makes a compile error of what would fail at run time", () => {
    using out = new OutMemory().open();
    const calls = [
      // @ts-expect-error: a string for a number
      () => sprintf("%d items", "three"),
      // @ts-expect-error: a missing argument
      () => sprintf("%s and %s", "one"),
      // @ts-expect-error: no argument for the *
      () => sprintf("%-*.3lf", 1.5),
      // @ts-expect-error: the positions are swapped
      () => sprintf("%2$d %1$s", 1, "a"),
      // @ts-expect-error: one position must suit both uses
      () => sprintf("%1$s %1$x", "a"),
      // @ts-expect-error: a position is missing
      () => sprintf("%1$*3$d", 1, 2),
      // @ts-expect-error: a number for a time
      () => sprintf("%t", 0),
      // @ts-expect-error: only %a takes an address
      () => sprintf("%A", ipany),
      // @ts-expect-error: putf is checked too
      () => out.putf("%f", "1.5"),
      // @ts-expect-error: and so is psprintf
      () => psprintf("%c", true),
    ];
    for (const call of calls) assertThrows(call, FormatError);
  });

  it("flags an extra argument, which does no harm at run time", () => {
    // @ts-expect-error: %% takes none
    assertEquals(sprintf("100%%d", 1), "100%d");
  });

  it("accepts every suitable argument", () => {
    assertEquals(sprintf("%*lld %c%c %s %a", 2, 1n, 65, "b", null, ipany), " 1 Ab null 0.0.0.0");
    assertEquals(sprintf("%3$s %1$0*2$d", 7, 3, "n"), "n 007");
    assertEquals(sprintf("%t", Temporal.Instant.fromEpochMilliseconds(0)), "01-Jan-1970 00:00:00");
  });

  it("takes any arguments for a format that is not a literal", () => {
    const plain: string = "%d%s";
    assertEquals(sprintf(plain, 1, "a", "extra"), "1a");
    assertEquals(sprintf(`${plain}%d` as const, 1, "a", 2), "1a2");
  });

  it("counts the arguments of a long format, and gives up quietly on an endless one", () => {
    const count: FormatArgs<Ten<Ten<"%d %-5s %.2f, ">>>["length"] = 300;
    const endless = "%d%%".repeat(1000) as Ten<Ten<Ten<"%d%%">>>;
    assertEquals(sprintf(endless, ...new Array(1000).fill(count)), "300%".repeat(1000));
  });
});
