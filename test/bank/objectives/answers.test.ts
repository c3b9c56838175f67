import { beforeAll, expect, it } from 'vitest';
import { codeOf, openBank } from '../../support/bank.js';
import { times } from '../../support/crowd.js';

let bank, ward, physicians;
const admit = (patient) => ({ object: `patient:${patient}`, rights: { actions: ['admit'] } });

beforeAll(async () => {
  bank = await openBank();
  ward = await bank.person('ward');
  physicians = await times(41, () => bank.person('physician'));
  for (const { name } of physicians) await ward.assignRole({ to: name, role: 'physician' });
  const require = { atLeast: 2, of: [{ role: 'physician', by: ward.name }] };
  await ward.setPolicy({
    object: 'patient:*',
    policy: { rules: [{ actions: ['admit'], require }] },
  });
});

const propose = async (patient) =>
  (await physicians[0].consent({ server: ward.name, ...admit(patient) })).objective;

it('a consent to the authority must name its server', async () => {
  const pat = await bank.person('pat', { key: 'ES256' });
  const draft = { kind: 'consent', to: `joint-authority@${bank.realm}`, ...admit('fred') };
  for (const details of [undefined, { server: 'ward' }]) {
    await expect(
      pat.consent({ bundle: await pat.sign({ ...draft, details }) }),
    ).rejects.toMatchObject({ code: 'malformed', facts: { field: 'details.server' } });
  }
});

it('an objective cannot be refused by one who has consented, or once it is carried out', async () => {
  const [sam, jo, kim] = physicians;
  const id = await propose('wilma');
  expect(await codeOf(sam.refuseConsent({ id }))).toBe('already_exists');
  const { request } = await jo.consent({ objective: id });
  await ward.decide({ request });
  expect(await codeOf(kim.refuseConsent({ id }))).toBe('already_spent');
  expect((await sam.getObjective({ id })).refused).toEqual([]);
});

it('at most 40 principals answer one objective, and each can still change its answer', async () => {
  const id = await propose('betty');
  for (const physician of physicians.slice(1, 40)) await physician.refuseConsent({ id });
  expect(await codeOf(physicians[40].refuseConsent({ id }))).toBe('too_large');
  expect(await physicians[1].consent({ objective: id })).toHaveProperty('request');
});
