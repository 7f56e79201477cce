/** The method that `console.log` asks for, on Deno, Node and Bun. */
export const INSPECT: unique symbol = /* @__PURE__ */ Symbol.for("nodejs.util.inspect.custom");

/**
 * Gives a class the methods that are named by symbols. They are added when the constructor first
 * runs, and not in the class itself. A bundler would keep a class that has a computed key, with all
 * that it imports, even if nothing used it.
 */
export function addSymbolMethods<T>(prototype: T, methods: object & ThisType<T>): true {
  for (const key of Object.getOwnPropertySymbols(methods)) {
    const value = Reflect.get(methods, key);
    Object.defineProperty(prototype, key, { value, writable: true, configurable: true });
  }
  return true;
}
