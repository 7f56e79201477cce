import { assertEquals } from "@std/assert";
import { describe, it } from "@std/testing/bdd";
import { errorCode } from "../../streams/_internal.ts";
import { isLinux, PURE } from "../support.ts";

const systemError = (number: number, code?: string) =>
  Object.assign(new Error(`Text (os error ${number}): open 'a'`), { code });

describe("a system error", PURE, () => {
  it("is named from Windows' own numbers there", () => {
    const errors = [[5, "EPERM"], [21], [32], [112], [10040], [123, "ENOENT"]] as const;
    assertEquals(
      errors.map(([number, code]) => errorCode(systemError(number, code), true)),
      ["EACCES", "EIO", "EBUSY", "ENOSPC", "EMSGSIZE", "ENOENT"],
    );
    assertEquals(errorCode({ code: "EPERM" }, true), "EACCES");
  });

  it("names what Windows makes of an ICMP message, which a server must pass over", () => {
    assertEquals(
      [10042, 10052, 10054, 10064, 10065].map((number) => errorCode(systemError(number), true)),
      ["ENOPROTOOPT", "ENETRESET", "ECONNRESET", "EHOSTDOWN", "EHOSTUNREACH"],
    );
  });

  it("keeps its Unix name elsewhere", { ignore: !isLinux }, () => {
    const errors = [systemError(21), systemError(1, "EPERM")];
    assertEquals(errors.map((error) => errorCode(error)), ["EISDIR", "EPERM"]);
  });
});
