import { beforeAll, expect, it } from 'vitest';
import { invitee } from '../../support/authenticator.js';
import { gbp, openBank } from '../../support/bank.js';

let bank, shop;
beforeAll(async () => {
  bank = await openBank();
  shop = await bank.person('shop', { pounds: 100 });
});

const fields = ({ account }) => ({ account, to: shop.name, amount: gbp(5) });
const held = async ({ account }) => (await bank.operator.getAnyAccount({ id: account })).held.minor;
const codeOf = async (person, call) => (await person.send(call)).body.code ?? 'ok';
const guaranteeing = (person, call, cheque) => person.following(call, '/v1/guarantees', { cheque });

async function writing(more = { followUp: 'guarantee' }, pounds = 50) {
  const dana = await invitee(bank, 'dana', { pounds });
  const call = dana.touch('POST', '/v1/cheques', fields(dana), more);
  return { dana, call, cheque: (await dana.send(call)).body };
}

async function directors() {
  const [dana, erik] = [await invitee(bank, 'dana', { pounds: 50 }), await invitee(bank, 'erik')];
  const rules = [{ actions: ['pay'], require: { all: [dana.name, erik.name] } }];
  await bank.operator.setAccountPolicy({ id: dana.account, rules });
  return { dana, erik };
}

it('writes a cheque and has it guaranteed on one touch, and repeats a lost answer', async () => {
  const { dana, call, cheque } = await writing();
  const next = guaranteeing(dana, call, cheque.id);
  const first = await dana.send(next);
  expect(first).toMatchObject({ status: 201, body: { cheque: cheque.id } });
  expect(await dana.send(next)).toEqual({ ...first, replayed: true });
  expect(await held(dana)).toBe('500');
  await shop.redeem({ bundle: first.body.bundle });
});

it('has the last approval guaranteed on its touch', async () => {
  const { dana, erik } = await directors();
  const { id } = await dana.change('POST', '/v1/cheques', fields(dana));
  const call = erik.touch('POST', '/v1/consents', { cheque: id }, { followUp: 'guarantee' });
  await erik.send(call);
  expect(await codeOf(erik, guaranteeing(erik, call, id))).toBe('ok');
  expect(await held(dana)).toBe('500');
});

it("pays a refund on its last approval's touch, which cannot make another refund", async () => {
  const { dana, erik } = await directors();
  const { cheque } = await shop.pay(shop.cheque(dana, 10));
  await dana.change('POST', '/v1/redemptions', { cheque });
  const { id } = await dana.change('POST', '/v1/refunds', { cheque, amount: gbp(4) });
  const call = erik.touch('POST', '/v1/consents', { cheque: id }, { followUp: 'refund' });
  await erik.send(call);
  const another = erik.following(call, '/v1/refunds', { cheque: id });
  expect(await codeOf(erik, another)).toBe('assertion_refused');
  const { body } = await erik.send(erik.following(call, '/v1/refunds', { refund: id }));
  expect(body).toMatchObject({ status: 'paid', amount: gbp(4) });
});

it('allows no other cheque, route or person, and is not spent by the attempt', async () => {
  const { dana, call, cheque } = await writing();
  const other = await dana.change('POST', '/v1/cheques', fields(dana));
  const eve = await invitee(bank, 'eve');
  const next = guaranteeing(dana, call, cheque.id);
  for (const wrong of [
    guaranteeing(dana, call, other.id),
    dana.following(call, '/v1/guarantees', { bundle: other.bundle }),
    dana.following(call, '/v1/revocations', { target: cheque.id }),
    dana.following(call, '/v1/refunds', { refund: cheque.id }),
    {
      ...dana.following(call, '/v1/refunds', { refund: cheque.id }),
      assertion: call.assertion.replace('guarantee', 'refund'),
    },
    { ...next, assertion: call.assertion.replace(/[^.]+$/, 'AAAA') },
    { ...next, token: eve.token },
  ])
    expect(await codeOf(dana, wrong)).toBe('assertion_refused');
  expect(await codeOf(dana, { ...next, token: undefined })).toBe('unauthenticated');
  expect(await held(dana)).toBe('0');
  expect(await codeOf(dana, next)).toBe('ok');
});

it('allows none that was not signed for, is early or late, or follows another kind of call', async () => {
  const plain = await writing({});
  const added = { ...plain.call, assertion: plain.call.assertion.replace('..', '.guarantee.') };
  const { dana } = plain;
  const unsent = dana.touch('POST', '/v1/cheques', fields(dana), { followUp: 'guarantee' });
  for (const call of [plain.call, added, unsent])
    expect(await codeOf(dana, guaranteeing(dana, call, plain.cheque.id))).toBe('assertion_refused');
  const role = dana.touch(
    'POST',
    '/v1/roles',
    { to: shop.name, role: 'r' },
    { followUp: 'guarantee' },
  );
  expect(await codeOf(dana, role)).toBe('malformed');

  const { id } = (await dana.send(unsent)).body;
  bank.advance(241);
  const late = guaranteeing(dana, unsent, id);
  const extended = { ...late, assertion: late.assertion.replace(/^\d+/, unsent.exp + 100) };
  for (const call of [late, extended]) expect(await codeOf(dana, call)).toBe('assertion_refused');
  expect(await held(dana)).toBe('0');
});

it('has one try', async () => {
  const { dana, call, cheque } = await writing(undefined, 0);
  const next = guaranteeing(dana, call, cheque.id);
  expect(await codeOf(dana, next)).toBe('insufficient_funds');
  await bank.operator.deposit({ id: dana.account, amount: gbp(5) });
  expect(await codeOf(dana, { ...next, idempotencyKey: 'new' })).toBe('insufficient_funds');
  expect(await held(dana)).toBe('0');
});

it('finishes a payment whose answer was lost, on a new touch with the same key', async () => {
  const { dana, call, cheque } = await writing();
  bank.advance(600);
  const { idempotencyKey, followUp } = call;
  const again = dana.touch('POST', '/v1/cheques', fields(dana), { idempotencyKey, followUp });
  expect(await dana.send(again)).toMatchObject({ replayed: true, body: { id: cheque.id } });
  expect(await codeOf(dana, guaranteeing(dana, again, cheque.id))).toBe('ok');
  expect((await dana.read('/v1/cheques')).items).toHaveLength(1);
});
