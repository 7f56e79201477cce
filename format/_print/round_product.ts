/**
 * The exact product, which is below 2^52, rounded to an integer with ties to even.
 *
 * Every half below 2^52 is a double and multiplication rounds monotonically, so the computed product
 * lies on the same side of each half as the exact one, or on it. Only there does its error matter.
 */
export function roundProduct(a: number, b: number): number {
  const product = a * b;
  const whole = Math.floor(product);
  const fraction = product - whole;
  if (fraction !== 0.5) return fraction < 0.5 ? whole : whole + 1;
  // Dekker's product: halves of 26 bits multiply exactly, which gives the error.
  const [aHigh, bHigh] = [highHalf(a), highHalf(b)];
  const [aLow, bLow] = [a - aHigh, b - bHigh];
  const error = aHigh * bHigh - product + aHigh * bLow + aLow * bHigh + aLow * bLow;
  return error > 0 || (error === 0 && whole % 2 === 1) ? whole + 1 : whole;
}

function highHalf(value: number): number {
  const spread = value * (2 ** 27 + 1);
  return spread - (spread - value);
}
