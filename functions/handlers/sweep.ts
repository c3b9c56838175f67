import { type SweepReport, sweep } from '../bank/cheques/sweep.js';
import { deployedBank } from './runtime/bank.js';
import { type Handler, logged } from './runtime/log.js';
import { publish } from './runtime/metrics.js';
import { hasTime } from './runtime/time.js';

const bank = deployedBank();

export const handler: Handler<unknown, SweepReport> = logged(async (_event, context) => {
  const report = await sweep(bank, hasTime(context));
  publish({ ChequesExpired: report.expired, OverdueSeconds: report.overdueSeconds });
  if (report.failed > 0) throw new Error(`the sweep had ${report.failed} failures, logged above`);
  return report;
});
