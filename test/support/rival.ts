/** Lets a rival act once, just after the bank has read an item. Give `wrap` to `openBank`. */
export function createRival() {
  let next;
  return {
    afterReading({ pk }, act) {
      next = { pk, act };
    },
    hasActed: () => next === undefined,
    wrap: (engine) => ({
      ...engine,
      async read(refs, ...rest) {
        const items = await engine.read(refs, ...rest);
        if (!refs.some(({ pk }) => pk === next?.pk)) return items;
        const { act } = next;
        next = undefined;
        await act();
        return items;
      },
    }),
  };
}
