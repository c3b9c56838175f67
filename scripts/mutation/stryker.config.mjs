import { readdirSync } from 'node:fs';

/** These start other processes, or sign thousands of random tokens. */
const LEFT_OUT = /(documents|mutations|properties)\.test\.ts$/;

export default {
  mutate: ['shared/{saproxy,payments}/*.ts'],
  plugins: ['./scripts/mutation/runner.mjs'],
  testRunner: 'in-process',
  pureTests: readdirSync('test/shared', { recursive: true })
    .map((name) => `test/shared/${name.replaceAll('\\', '/')}`)
    .filter((path) => path.endsWith('.test.ts') && !LEFT_OUT.test(path)),
  coverageAnalysis: 'perTest',
  concurrency: 1,
  // The runner cannot unload the copies of the code that it loads.
  maxTestRunnerReuse: 500,
  // A busy machine must not pass for a kill. The runner ends a runaway sooner, by its CPU time.
  timeoutMS: 60_000,
  incremental: true,
  incrementalFile: 'scripts/mutation/reports/incremental.json',
  reporters: ['progress-append-only', 'clear-text', 'html'],
  clearTextReporter: { reportTests: false, reportMutants: false },
  htmlReporter: { fileName: 'scripts/mutation/reports/index.html' },
  tempDirName: 'scripts/mutation/reports/sandbox',
  ignorePatterns: [
    '/dist',
    '/cdk.out',
    '/.countersign',
    '/test/fixtures',
    '/scripts/mutation/reports',
  ],
  // Stryker rewrites a tsconfig.json through an API that TypeScript 7 does not have.
  tsconfigFile: 'none',
  disableTypeChecks: false,
  warnings: { slow: false },
};
