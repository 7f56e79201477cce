export { nextPoll as pollSockets } from "../../streams/_internal.ts";
