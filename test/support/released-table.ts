import { cpSync, mkdtempSync } from 'node:fs';
import { join } from 'node:path';
import { inject } from 'vitest';
import { openDataFolder } from '../../local/data-folder.js';
import { openDatabase } from '../../local/embedded/folder.js';
import { itemsIn, newEngine } from './table.js';

/** A new table, on the project's engine, with the items of a fixture's data folder as they were stored. */
export async function tableFrom(fixture) {
  const data = mkdtempSync(join(inject('scratch'), 'released-'));
  cpSync(join(fixture, 'data'), data, { recursive: true });
  const folder = await openDataFolder(data);
  const database = await openDatabase(folder.path, folder.settings);
  const engine = await newEngine();
  for (const item of await itemsIn(database.engine)) await engine.write({ key: item, put: item });
  database.close();
  await folder.release();
  return engine;
}
