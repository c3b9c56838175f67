import { fittingRules } from '../../../shared/saproxy/authorise.js';
import { refuse } from '../../../shared/saproxy/refusal.js';
import { keys } from '../../store/layout.js';
import { delegatorsOf, isAmong, type Viewer } from '../authority/viewers.js';
import type { Attempt } from '../core/bank.js';
import { askedFor, loadObjective, type ObjectiveCase, termsOf } from './objective-record.js';

/** An objective that the viewer may see. Any other is not found. */
export async function findObjective(
  attempt: Attempt,
  viewer: Viewer,
  id: string,
  field: string,
): Promise<ObjectiveCase> {
  const record = await attempt.get(keys.objective(id));
  const found = record && (await loadObjective(attempt, record));
  if (found && (await maySeeObjective(attempt, viewer, found))) return found;
  return refuse('not_found', `there is no objective ${id}`, { field });
}

/** Whether the viewer serves an objective, has answered it, or could consent to it or assemble it. */
export async function maySeeObjective(
  attempt: Attempt,
  viewer: Viewer,
  found: ObjectiveCase,
): Promise<boolean> {
  const { record, policy, proposal } = found;
  const assemblers = fittingRules(policy, proposal.claims.rights).flatMap(
    (rule) => rule.assembledBy ?? [],
  );
  const parties = [record.server, ...record.parties, ...askedFor(found), ...assemblers];
  const viewers = [viewer, ...delegatorsOf(viewer, termsOf(found))];
  return (await Promise.all(viewers.map((each) => isAmong(attempt, each, parties)))).includes(true);
}
