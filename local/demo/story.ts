// The main job, over real HTTP. Every figure and verdict shown is the bank's or the verifier's answer.
import { createVerifier } from '../../client/verifier.js';
import { columns } from '../../shared/columns.js';
import { formatMoney, parseMoney } from '../../shared/saproxy/amounts.js';
import { splitBundle } from '../../shared/saproxy/bundle.js';
import { drawTree } from '../../shared/saproxy/draw.js';
import { Refusal } from '../../shared/saproxy/refusal.js';
import { parseToken, tokenId } from '../../shared/saproxy/token.js';
import type { Cast, Player } from './cast.js';

const FUNDS = '500.00 GBP';
const PRICE = '125.00 GBP';
const FORGED = '425.00 GBP';

export type Say = (...lines: string[]) => void;

export async function tellStory(
  { operator, players: { alice, shop } }: Cast,
  say: Say,
): Promise<void> {
  const verifier = createVerifier(await shop.client.discover());

  const deposit = await operator.deposit({ id: alice.account, amount: FUNDS });
  step(say, `1. ${alice.name} has ${formatMoney(deposit.amount)}.`, await balances(alice, shop));

  const cheque = await alice.client.writeCheque({
    account: alice.account,
    to: shop.name,
    amount: PRICE,
    reference: 'order 7',
  });
  step(
    say,
    `2. She signs a cheque for ${formatMoney(cheque.amount)} to ${shop.name}.`,
    tree(cheque.bundle),
  );

  const { bundle } = await alice.client.guarantee({ bundle: cheque.bundle });
  step(say, '3. The bank guarantees it, and holds the funds.', [
    ...tree(bundle),
    '',
    ...(await balances(alice, shop)),
  ]);

  const payment = verifier.verifyPayment(bundle, { payee: shop.name, amount: PRICE });
  if (!payment.ok) throw new Refusal(payment.code, payment.rule);
  step(say, "4. The shop verifies both signatures offline, with nothing but the bank's root.", [
    `✓ ${formatMoney(payment.amount)} from ${payment.payer}, to redeem by ${payment.redeemBy.toISOString()}`,
  ]);

  const forgery = forge(bundle, cheque.id);
  const verdict = verifier.verifyPayment(forgery, { payee: shop.name });
  if (verdict.ok) throw new Error('the verifier accepted a forged cheque');
  step(say, `5. A forged cheque, with the amount raised to ${FORGED}, is refused.`, [
    `Offline:     ✗ ${verdict.code}: ${verdict.rule}`,
    `By the bank: ${await refusalOf(shop.client.redeem({ bundle: forgery }))}`,
  ]);

  const redemption = await shop.client.redeem({ bundle });
  const receipt = await shop.client.getReceipt({ id: cheque.id });
  step(say, `6. The shop redeems the real one, and is paid ${formatMoney(redemption.amount)}.`, [
    ...tree(receipt.bundle),
    '',
    ...(await balances(alice, shop)),
  ]);

  step(say, '7. A second redemption is refused, and no money moves.', [
    await refusalOf(shop.client.redeem({ bundle })),
    '',
    ...(await balances(alice, shop)),
  ]);
}

export function step(say: Say, heading: string, lines: string[]): void {
  say('', heading, '', ...lines.map((line) => line && `   ${line}`));
}

function tree(bundle: string): string[] {
  return drawTree(bundle).split('\n');
}

async function balances(...players: Player[]): Promise<string[]> {
  const accounts = await Promise.all(
    players.map(({ client, account }) => client.getAccount({ id: account })),
  );
  const rows = accounts.map(({ id, balance, held, available }) => [
    id,
    ...[balance, held, available].map(formatMoney),
  ]);
  return columns([['account', 'balance', 'held', 'available'], ...rows], [1, 2, 3]);
}

async function refusalOf(call: Promise<unknown>): Promise<string> {
  try {
    await call;
  } catch (error) {
    if (!(error instanceof Refusal) || error.facts.idempotencyKey) throw error;
    return `✗ ${error.code}: ${error.message}`;
  }
  throw new Error('the bank paid a cheque that it should have refused');
}

/** Raises the cheque's amount and points the guarantee at it. Only the signatures are left wrong. */
function forge(bundle: string, chequeId: string): string {
  const [guarantee, ...rest] = splitBundle(bundle);
  const real = rest.find((text) => tokenId(text) === chequeId) ?? '';
  const raised = alter(real, { rights: { actions: ['pay'], amount: parseMoney(FORGED) } });
  return [
    alter(guarantee, { proofs: [tokenId(raised)] }),
    ...rest.map((text) => (text === real ? raised : text)),
  ].join('~');
}

function alter(token: string, changes: object): string {
  const [header, , signature] = token.split('.');
  const claims = JSON.stringify({ ...parseToken(token).claims, ...changes });
  return [header, Buffer.from(claims).toString('base64url'), signature].join('.');
}
