// The CDK is an optional peer, so the construct first checks that it is there.
import { createRequire } from 'node:module';

const PEERS = ['aws-cdk-lib', 'constructs'];

for (const peer of PEERS) {
  try {
    createRequire(import.meta.url).resolve(peer);
  } catch {
    throw new Error(`countersign/cdk needs the AWS CDK: run npm install ${PEERS.join(' ')}`);
  }
}
