// Finds a record's line in an export. It is a hash table in a temporary file, so that memory does
// not grow with the export.
import { hash, randomBytes } from 'node:crypto';
import { closeSync, ftruncateSync, openSync, readSync, rmSync, writeSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import type { Key } from '../functions/store/item.js';

export interface Span {
  offset: number;
  length: number;
}

export interface LineIndex {
  get(key: Key): Span | undefined;
  set(key: Key, span: Span): void;
  close(): void;
}

// A slot is a key's digest, then its line's offset and length. An empty one has no length.
const DIGEST_BYTES = 22;
const LENGTH_AT = 28;
const SLOT_BYTES = 32;
const FIRST_SLOTS = 1024;

export function createLineIndex(): LineIndex {
  // Salted, so that no file can be written to crowd its keys together.
  const salt = randomBytes(16).toString('hex');
  let [slots, used] = [FIRST_SLOTS, 0];
  let descriptor = scratchFile(slots);

  const digestOf = ({ pk, sk }: Key): Buffer =>
    hash('sha256', JSON.stringify([salt, pk, sk]), 'buffer');

  /** The slot that holds this digest, or else the empty one where it belongs. */
  function find(digest: Buffer): { at: number; slot: Buffer } {
    for (let at = digest.readUIntBE(0, 6) % slots; ; at = (at + 1) % slots) {
      const slot = readSlot(descriptor, at);
      if (isEmpty(slot) || slot.compare(digest, 0, DIGEST_BYTES, 0, DIGEST_BYTES) === 0)
        return { at, slot };
    }
  }

  function store(slot: Buffer): void {
    const found = find(slot);
    if (isEmpty(found.slot)) used++;
    writeSync(descriptor, slot, 0, SLOT_BYTES, found.at * SLOT_BYTES);
  }

  function grow(): void {
    const [old, oldSlots] = [descriptor, slots];
    [slots, used] = [slots * 4, 0];
    descriptor = scratchFile(slots);
    for (let at = 0; at < oldSlots; at++) {
      const slot = readSlot(old, at);
      if (!isEmpty(slot)) store(slot);
    }
    closeSync(old);
  }

  return {
    get(key) {
      const { slot } = find(digestOf(key));
      if (isEmpty(slot)) return undefined;
      return { offset: slot.readUIntBE(DIGEST_BYTES, 6), length: slot.readUInt32BE(LENGTH_AT) };
    },
    set(key, { offset, length }) {
      const slot = digestOf(key);
      slot.writeUIntBE(offset, DIGEST_BYTES, 6);
      slot.writeUInt32BE(length, LENGTH_AT);
      store(slot);
      if (used > slots / 2) grow();
    },
    close: () => closeSync(descriptor),
  };
}

/** It loses its name at once, so nothing is left behind however the process ends. */
function scratchFile(slots: number): number {
  const path = join(tmpdir(), `countersign-index-${randomBytes(8).toString('hex')}`);
  const descriptor = openSync(path, 'wx+', 0o600);
  rmSync(path);
  ftruncateSync(descriptor, slots * SLOT_BYTES);
  return descriptor;
}

function readSlot(descriptor: number, at: number): Buffer {
  const slot = Buffer.allocUnsafe(SLOT_BYTES);
  readSync(descriptor, slot, 0, SLOT_BYTES, at * SLOT_BYTES);
  return slot;
}

function isEmpty(slot: Buffer): boolean {
  return slot.readUInt32BE(LENGTH_AT) === 0;
}
