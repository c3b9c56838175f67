// Stryker has its own package.json here, and is installed only when it is wanted.
import { execSync, spawnSync } from 'node:child_process';
import { existsSync } from 'node:fs';
import { setPriority } from 'node:os';

const HERE = 'scripts/mutation';

if (!existsSync(`${HERE}/node_modules/.package-lock.json`)) {
  execSync('npm ci --ignore-scripts --no-audit --no-fund', { cwd: HERE, stdio: 'inherit' });
}
setPriority(19);
const stryker = `${HERE}/node_modules/@stryker-mutator/core/bin/stryker.js`;
const args = [stryker, 'run', `${HERE}/stryker.config.mjs`, ...process.argv.slice(2)];
process.exitCode = spawnSync(process.execPath, args, { stdio: 'inherit' }).status ?? 1;
