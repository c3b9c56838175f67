import { defineConfig } from 'vitest/config';
import { everyGuardFires } from './test/support/set-up/guards.js';

// With these set, no AWS client looks for credentials or a region beyond this machine.
const env = {
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_REGION: 'eu-west-2',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test',
  CDK_DISABLE_CLI_TELEMETRY: 'true',
};

const SCRATCH = 'test/support/set-up/scratch.ts';
const DYNAMODB = 'test/support/set-up/dynamodb.ts';

const project = (
  name: string,
  globalSetup: string[],
  include: string[],
  exclude: string[] = [],
) => ({
  test: { name, env, globalSetup, include, exclude, testTimeout: 180_000, hookTimeout: 180_000 },
});

const ONLY_WITH_DYNAMODB = ['test/rehearsal/**/*.test.ts', 'test/**/*.aws.test.ts'];

const GUARDED = ['shared/saproxy', 'shared/payments', 'functions/bank'];

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        ...project(
          'node',
          [SCRATCH],
          ['test/**/*.test.ts'],
          ['test/browser', ...ONLY_WITH_DYNAMODB],
        ),
        plugins: [everyGuardFires({ folders: GUARDED, notCounting: 'test/simulation' })],
      },
      project(
        'aws',
        [SCRATCH, DYNAMODB],
        ['test/{bank,audit}/**/*.test.ts', ...ONLY_WITH_DYNAMODB],
      ),
      project('browser', [SCRATCH], ['test/browser/**/*.test.ts']),
    ],
  },
});
