import { Unsettled } from "./unsettled.ts";

/** The ports of one protocol on which this process has work under way. */
export class Ports {
  /** Those that are about to be bound. A client of this process waits for that. */
  readonly binding: Unsettled<number> = new Unsettled();
  /** Those that are closed, and that the runtime has not yet given back to the system. */
  readonly freeing: Unsettled<number> = new Unsettled();
}

export const TCP_PORTS: Ports = /* @__PURE__ */ new Ports();
export const UDP_PORTS: Ports = /* @__PURE__ */ new Ports();
