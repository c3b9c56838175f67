// Lets `npm start` and `npm test` work in a fresh clone: installs and builds, if need be.
import { execSync } from 'node:child_process';
import { existsSync, readFileSync, symlinkSync } from 'node:fs';

const COMMAND = 'node_modules/.bin/countersign';

const read = (file) => (existsSync(file) ? JSON.parse(readFileSync(file, 'utf8')) : {});
const { dependencies, devDependencies } = read('package.json');
const { packages } = read('package-lock.json');
const isInstalled = Object.keys({ ...dependencies, ...devDependencies })
  .map((name) => `node_modules/${name}`)
  .every((path) => read(`${path}/package.json`).version === packages[path].version);

// Installing runs `prepare`, which builds. The binaries of libsql and esbuild are optional packages.
execSync(isInstalled ? 'npm run --silent prepare' : 'npm ci --include=dev --include=optional', {
  stdio: 'inherit',
});

// npm links the command here for a project that installs the package, but not for the package itself.
try {
  if (process.platform !== 'win32') symlinkSync('../../dist/cli/main.js', COMMAND);
} catch (error) {
  if (error.code !== 'EEXIST') throw error;
}
