// People with no API key make a change through each function, on a deployed bank.
import { expect } from 'vitest';
import { acceptInvitation, createAuthenticator } from '../authenticator.js';
import { codeOf, gbp } from '../bank.js';

export async function tourPasskeys({ operator, transport, url }) {
  const people = [];
  for (const id of ['keyless-dana', 'keyless-erik']) {
    const { name, invitation } = await operator.enrol({ name: id, invite: true });
    expect(invitation.url).toContain(`${url}/console#`);
    await operator.openAccount({ id, holder: name, currency: 'GBP' });
    people.push(await acceptInvitation(transport, invitation));
  }
  const [dana, erik] = people;
  await operator.deposit({ id: 'keyless-dana', amount: gbp(10) });
  await dana.signIn();
  const fields = { account: 'keyless-dana', to: erik.name, amount: gbp(10) };
  const call = dana.touch('POST', '/v1/cheques', fields, { followUp: 'guarantee' });
  const { id: cheque } = (await dana.send(call)).body;
  expect((await dana.send(call)).replayed).toBe(true);
  expect((await dana.send(dana.following(call, '/v1/guarantees', { cheque }))).status).toBe(201);
  await erik.change('POST', '/v1/redemptions', { cheque });
  await erik.change('POST', '/v1/refunds', { cheque, amount: gbp(4) });
  expect((await dana.read('/v1/accounts')).items).toMatchObject([{ balance: gbp(4) }]);
  await dana.change('DELETE', '/v1/webhook');

  const second = createAuthenticator(url);
  await dana.change('POST', '/v1/passkeys', second.register(dana.name));
  expect((await dana.read('/v1/passkeys')).items).toHaveLength(2);
  await dana.change('DELETE', `/v1/passkeys/${second.id}`);
  await dana.send({ method: 'DELETE', path: '/v1/session', token: dana.token });
  await operator.invite({ name: erik.name });
  for (const each of people) expect(await codeOf(each.read('/v1/me'))).toBe('unauthenticated');
  // At this limit an instance counts every second call.
  await operator.updatePrincipal({ name: dana.name, callsPerSecond: 8 });
  for (let calls = 0; calls < 2; calls++) await dana.signIn();
}
