// Stands in for noble's Ed25519, which sets up its curve as it loads, though most calls meet only
// P-256 keys. In a bundle, what is required is not evaluated until then.
export const ed25519 = new Proxy({}, { get: (_, name) => require('./curve.mjs').ed25519[name] });
