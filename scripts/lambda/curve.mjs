// The bundler leads this name past the stand-in. Naming one export lets the others be pruned.
export { ed25519 } from '@noble/curves/the-real-ed25519.js';
