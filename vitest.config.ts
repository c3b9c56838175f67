import { defineConfig } from 'vitest/config';

// With these set, no AWS client looks for credentials or a region beyond this machine.
const env = {
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_REGION: 'eu-west-2',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
  AWS_ACCESS_KEY_ID: 'test',
  AWS_SECRET_ACCESS_KEY: 'test',
  CDK_DISABLE_CLI_TELEMETRY: 'true',
};

const patient = { env, testTimeout: 180_000, hookTimeout: 180_000 };
const globalSetup = ['test/support/database.ts'];

export default defineConfig({
  test: {
    maxWorkers: 2,
    projects: [
      {
        test: {
          ...patient,
          name: 'node',
          include: ['test/**/*.test.ts'],
          exclude: ['test/browser'],
          globalSetup,
        },
      },
      {
        test: { ...patient, name: 'browser', include: ['test/browser/**/*.test.ts'], globalSetup },
      },
    ],
  },
});
