import { sha256 } from '../../../shared/saproxy/token.js';
import { keys, lists, positionOf } from '../../store/layout.js';
import type { PolicyRecord } from '../../store/records.js';
import { create, save, type Write } from '../../store/writes.js';

/** Stores a policy as the current one, and as a version that never changes. */
export function keepPolicy(record: PolicyRecord): Write[] {
  const { owner, object, version } = record;
  const listed = { list1: lists.policies(owner), order: positionOf(0, sha256(object)) };
  return [
    save(keys.policy(owner, object), record, owner.startsWith('bank@') ? undefined : listed),
    create(keys.policy(owner, object, version), record),
  ];
}
