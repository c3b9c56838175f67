// Synthesises the stack in this process, and reads its template as CloudFormation would.
import { mkdtempSync, readFileSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { App } from 'aws-cdk-lib';
import { vi } from 'vitest';
import { CountersignStack } from '../../../infra/stack.js';

export const ACCOUNT = '111122223333';
export const REGION = 'eu-west-2';

export const arnOf = (service, resource) =>
  `arn:aws:${service}:${service === 'iam' ? '' : REGION}:${ACCOUNT}:${resource}`;

/** `remove` deletes what was synthesised, which is where the functions' code is read from. */
export function createSynthesiser({ validate }) {
  vi.stubEnv('CDK_VALIDATION', String(validate));
  const outdir = mkdtempSync(join(tmpdir(), 'countersign-cdk-'));
  const { context } = JSON.parse(readFileSync('cdk.json', 'utf8'));
  return {
    outdir,
    synthesise(props = {}, Kind = CountersignStack) {
      const app = new App({ outdir, context });
      const stack = new Kind(app, 'Countersign', { realm: context.realm, ...props });
      const { template } = app.synth().getStackArtifact(stack.artifactId);
      return { app, stack, template };
    },
    remove: () => rmSync(outdir, { recursive: true, force: true }),
  };
}

export function resourcesOf(template, type) {
  return Object.entries(template.Resources)
    .filter(([, { Type }]) => Type === type)
    .map(([id, resource]) => ({ id, ...resource }));
}

const PSEUDO = { 'AWS::Partition': 'aws', 'AWS::Region': REGION, 'AWS::AccountId': ACCOUNT };

/** Works out a value. `attributesOf` gives a resource's attributes, with `Ref` among them. */
export function resolve(value, attributesOf) {
  const again = (each) => resolve(each, attributesOf);
  const attribute = (id, name) => {
    const found = PSEUDO[id] ?? attributesOf(id)[name];
    if (found === undefined) throw new Error(`the rehearsal does not know ${id}.${name}`);
    return found;
  };
  if (Array.isArray(value)) return value.map(again);
  if (typeof value !== 'object' || value === null) return value;
  if ('Ref' in value) return attribute(value.Ref, 'Ref');
  if ('Fn::GetAtt' in value) return attribute(...value['Fn::GetAtt']);
  if ('Fn::Join' in value) return again(value['Fn::Join'][1]).join(value['Fn::Join'][0]);
  if ('Fn::Sub' in value)
    return value['Fn::Sub'].replace(/\$\{(.+?)\}/g, (_, id) => attribute(id, 'Ref'));
  return Object.fromEntries(Object.entries(value).map(([name, each]) => [name, again(each)]));
}
