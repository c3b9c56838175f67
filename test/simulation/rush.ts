// A rush draws `size` operations from its `types`, or else gives its own `steps`. `among` narrows the
// choice of cheques, and `next` is the round to follow. `beforeMidnight` moves the clock on to that
// many seconds before the scene's midnight.

export const inTurn = (first, ...rest) => first && { ...first, next: inTurn(...rest) };

export const onJoint = (size, ...types) => ({ types, size, joint: true, among: 'account' });

export const onWard = (size, ...types) => ({ types, size, ward: true });
