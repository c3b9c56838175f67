// A company account: any director may pay up to 1,000 GBP, and more takes two signatures.
// A read rule lets the directors see the account.
import { fileSigner, formatMoney, generateKey, Refusal } from 'countersign';
import { startTestBank } from 'countersign/testing';

const bank = await startTestBank();
try {
  const acme = await bank.enrol('acme', { balance: '20000.00 GBP' });
  const supplier = await bank.enrol('supplier');
  const ann = await bank.enrol('ann');
  // Bo keeps his own key. His calls are the same as Ann's.
  const bo = await bank.enrol('bo', { signer: fileSigner(generateKey()) });

  await acme.assignRole({ to: 'ann', role: 'director' });
  await acme.assignRole({ to: 'bo', role: 'director' });
  const director = { role: 'director', by: 'acme' };
  await bank.operator.setAccountPolicy({
    id: acme.account,
    rules: [
      { actions: ['pay'], upTo: '1000.00 GBP', require: director },
      { actions: ['pay'], require: { atLeast: 2, of: [director] } },
      { actions: ['read'], require: director },
    ],
  });
  const invoice = { account: acme.account, to: 'supplier' };

  const small = await ann.pay({ ...invoice, amount: '400.00 GBP', reference: 'paper' });
  console.log(
    `Ann alone paid ${formatMoney((await supplier.redeem({ cheque: small.cheque })).amount)}`,
  );

  const large = await ann.writeCheque({ ...invoice, amount: '7500.00 GBP', reference: 'a press' });
  await ann.guarantee({ cheque: large.id }).catch((error: unknown) => {
    if (!(error instanceof Refusal)) throw error;
    console.log(`With one signature: ${error.code}, ${error.message}`);
  });

  for await (const { id, from, details } of bo.listWaiting()) {
    console.log(`${from} asks Bo to sign for ${details.reference}`);
    const { available } = await bo.getAccount({ id: acme.account });
    console.log(`Bo sees that ${formatMoney(available)} is available`);
    await bo.consent({ cheque: id });
    await bo.guarantee({ cheque: id });
  }
  console.log(
    `Ann and Bo paid ${formatMoney((await supplier.redeem({ cheque: large.id })).amount)}`,
  );

  const { balance } = await acme.getAccount({ id: acme.account });
  console.log(`Acme has ${formatMoney(balance)} left`);
} finally {
  await bank.close();
}
