// By its path, since its name leads to the stand-in. Naming one export lets the others be pruned.
export { ed25519 } from '../../node_modules/@noble/curves/ed25519.js';
