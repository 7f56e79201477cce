// The library keeps the `performance.now` that it finds when it is loaded. So a test that simulates
// the real clock imports this file first.

const realNow = performance.now.bind(performance);

/** While `now` is set, it is the time. */
export const simulatedTime: { now?: () => number } = {};

performance.now = () => (simulatedTime.now ?? realNow)();
