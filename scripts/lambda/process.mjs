// Stands in for `node:process`. Importing that runs each of its getters, and the SDK wants only these.
export const { env, versions } = process;
