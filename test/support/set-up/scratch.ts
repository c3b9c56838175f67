// A folder for a whole project's tests.
import { mkdtemp, rm } from 'node:fs/promises';
import { tmpdir } from 'node:os';
import { join } from 'node:path';

export default async function setUp({ provide }) {
  const scratch = await mkdtemp(join(tmpdir(), 'countersign-test-'));
  provide('scratch', scratch);
  return () => rm(scratch, { recursive: true, force: true });
}
