/**
 * `{ ...base, ...more }`, for objects whose members we name ourselves, on the path of every payment.
 * In Node 20 a spread that gains a member gets a hidden class of its own each time, which slows
 * all the code that then reads it.
 */
export function merge<A extends object, const B extends object | undefined>(
  base: A,
  more: B,
): Omit<A, keyof B> & B {
  return Object.assign({}, base, more);
}
