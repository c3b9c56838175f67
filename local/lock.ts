import { once } from 'node:events';
import { realpath, rm } from 'node:fs/promises';
import { connect, createServer } from 'node:net';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { Failure } from '../shared/failure.js';
import { sha256 } from '../shared/saproxy/token.js';

/**
 * Claims a data folder, and returns the way to let it go. The claim is a listening socket and not a
 * file, so the system drops it when its holder dies, and a crash leaves nothing to clean up.
 */
export async function lockFolder(folder: string): Promise<() => Promise<unknown>> {
  const address = await addressOf(folder);
  // Where a socket is a file it outlives a crash, so one that nobody answers is removed.
  if (address.endsWith('.sock') && !(await isLocked(folder))) await rm(address, { force: true });
  const server = createServer((socket) => socket.destroy())
    .listen(address)
    .unref();
  try {
    await once(server, 'listening');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'EADDRINUSE') throw error;
    throw new Failure(
      `Another local bank is using ${folder}: stop it, or choose another folder with --data.`,
    );
  }
  return () => once(server.close(), 'close');
}

export async function isLocked(folder: string): Promise<boolean> {
  const socket = connect(await addressOf(folder));
  return once(socket, 'connect')
    .then(
      () => true,
      () => false,
    )
    .finally(() => socket.destroy());
}

async function addressOf(folder: string): Promise<string> {
  const name = `countersign-${sha256(await realpath(folder)).slice(0, 24)}`;
  if (process.platform === 'linux') return `\0${name}`;
  return process.platform === 'win32' ? `\\\\.\\pipe\\${name}` : join(tmpdir(), `${name}.sock`);
}
