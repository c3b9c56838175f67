// A software agent spends from its owner's account, within a grant that the bank enforces.
import { createClient, formatMoney, Refusal } from 'countersign';
import { startTestBank } from 'countersign/testing';

const bank = await startTestBank();
try {
  const alice = await bank.enrol('alice', { balance: '1000.00 GBP' });
  // The agent has no account of its own.
  const { apiKey } = await bank.operator.enrol({ name: 'agent' });
  const agent = createClient({ url: bank.url, apiKey });
  const grocer = await bank.enrol('grocer');
  await bank.enrol('casino');

  const allowance = await alice.grant({
    to: 'agent',
    object: `account:${alice.account}@${bank.realm}`,
    rights: { actions: ['pay'], amount: '30.00 GBP', perDay: '50.00 GBP', payees: ['grocer'] },
    expiresAt: new Date(Date.now() + 7 * 86_400_000),
  });

  const spend = async (amount: string, to: string): Promise<void> => {
    try {
      // The client finds its only grant, and the account that the grant is on.
      const { cheque } = await agent.pay({ to, amount });
      await grocer.redeem({ cheque });
      const { remaining } = await agent.getGrant({ id: allowance.id });
      console.log(`${amount} to ${to}: paid, leaving ${remaining && formatMoney(remaining)}`);
    } catch (error) {
      if (!(error instanceof Refusal)) throw error;
      console.log(`${amount} to ${to}: ${error.code}, ${error.message}`);
    }
  };

  await spend('28.00 GBP', 'grocer');
  await spend('35.00 GBP', 'grocer'); // Above the cap on one cheque.
  await spend('5.00 GBP', 'casino'); // Not a listed payee.
  await spend('25.00 GBP', 'grocer'); // More than is left for today.
  await alice.revoke({ target: allowance.id });
  await spend('1.00 GBP', 'grocer');

  const { available } = await alice.getAccount({ id: alice.account });
  console.log(`Alice has ${formatMoney(available)} left`);
} finally {
  await bank.close();
}
