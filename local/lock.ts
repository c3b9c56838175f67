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
  const name = `countersign-${sha256(await realpath(folder)).slice(0, 24)}`;
  const address =
    { linux: `\0${name}`, win32: `\\\\.\\pipe\\${name}` }[process.platform as string] ??
    (await unusedSocketFile(name));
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

/** Elsewhere a socket is a file that outlives a crash, so one that nobody answers is removed. */
async function unusedSocketFile(name: string): Promise<string> {
  const path = join(tmpdir(), `${name}.sock`);
  const socket = connect(path);
  await once(socket, 'connect').catch(() => rm(path, { force: true }));
  socket.destroy();
  return path;
}
