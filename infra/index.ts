// The entry `countersign/cdk`. It ships as CommonJS, which runs these lines in order: an ES module
// would fail on a missing CDK before the first could say so. `await import()` would do instead, but
// then a CDK app could not `require` this.
import './peers.js';

export { Countersign, type CountersignProps } from './countersign.js';
