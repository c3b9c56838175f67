import { execFileSync } from 'node:child_process';
import { join } from 'node:path';
import { cachedFolder } from './cache.js';

/**
 * The path of a Node.js of this major version. It comes from npm on first use, and not as a
 * dependency of the project, since each package of it installs on one platform only.
 */
export function nodeOfVersion(major) {
  if (process.versions.node.startsWith(`${major}.`)) return process.execPath;
  const name = process.platform === 'linux' ? `node-linux-${process.arch}` : 'node';
  const folder = cachedFolder(`node-${major}`, (draft) => {
    const options = ['--prefix', draft, '--no-save', '--no-audit', '--no-fund'];
    execFileSync('npm', ['install', `${name}@${major}`, ...options], { stdio: 'pipe' });
  });
  return join(folder, 'node_modules', name, 'bin', 'node');
}
