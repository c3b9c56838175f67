import { DAY_SECONDS } from '../../shared/payments/lifetimes.js';
import { type RenewalReport, renewCertificates } from '../bank/principals/renew.js';
import { createKmsClient, kmsVault } from '../keys/kms-vault.js';
import { deployedBank } from './runtime/bank.js';
import { type Handler, logged } from './runtime/log.js';
import { publish } from './runtime/metrics.js';
import { hasTime } from './runtime/time.js';

const bank = deployedBank(kmsVault(createKmsClient()));

export const handler: Handler<unknown, RenewalReport> = logged(async (_event, context) => {
  const report = await renewCertificates(bank, hasTime(context));
  publish({
    CertificatesRenewed: report.renewed,
    CertificateDaysLeft: Math.floor(report.leastRemainingSeconds / DAY_SECONDS),
  });
  if (report.failed > 0)
    throw new Error(`${report.failed} renewals or warnings failed, logged above`);
  return report;
});
