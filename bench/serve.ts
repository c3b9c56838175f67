// Runs `countersign serve` on a new folder, in a process of its own.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { mkdtemp, readFile } from 'node:fs/promises';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { builtPath } from './built.js';
import { childEnvironment } from './child.js';
import type { Workshop } from './workshop.js';

export async function serveBank(
  workshop: Workshop,
  ...flags: string[]
): Promise<{ url: string; operatorKey: string }> {
  const data = await mkdtemp(join(workshop.folder, 'bank-'));
  const url = await serve(workshop, [
    builtPath('cli/main.js'),
    'serve',
    '--data',
    data,
    '--port',
    '0',
    ...flags,
  ]);
  return { url, operatorKey: (await readFile(join(data, 'operator.key'), 'utf8')).trim() };
}

/** Runs Node with these arguments, and gives the address that it says it is listening on. */
export async function serve(workshop: Workshop, args: string[]): Promise<string> {
  const child = spawn(process.execPath, args, {
    env: childEnvironment(),
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const exited = once(child, 'exit');
  workshop.afterwards(() => child.kill() && exited);
  for await (const line of createInterface(child.stdout)) {
    const url = /listening on (http:[/\d.:]+\d)/.exec(line)?.[1];
    if (!url) continue;
    setImmediate(() => child.stdout.resume());
    return url;
  }
  throw new Error('the server ended before it was listening');
}
