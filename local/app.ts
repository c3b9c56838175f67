import { fileURLToPath } from 'node:url';
import type { Hono } from 'hono';
import type { Bank } from '../functions/bank/core/bank.js';
import { matchesHash } from '../functions/bank/core/secrets.js';
import { createApp } from '../functions/http/app.js';
import { bearerOf } from '../functions/http/input.js';
import { guaranteeService } from '../functions/http/services/guarantee.js';
import { issueService } from '../functions/http/services/issue.js';
import { operateService } from '../functions/http/services/operate.js';
import { passkeyService } from '../functions/http/services/passkeys.js';
import { readService } from '../functions/http/services/read.js';
import { redeemService } from '../functions/http/services/redeem.js';
import { createSite } from '../functions/http/site.js';
import { anyHttpUrl } from '../functions/webhooks/destination.js';
import { sha256 } from '../shared/saproxy/token.js';

// The console is built into dist/site/, and this file runs from dist/ or from its source.
const SITE_FOLDER = fileURLToPath(
  new URL(import.meta.url.endsWith('.ts') ? '../dist/site' : '../site', import.meta.url),
);

/** Every Lambda function's routes in one app, with a key where AWS has IAM. */
export function createLocalApp(bank: Bank, operatorKey: string): Hono {
  const endpoints = [
    ...issueService,
    ...guaranteeService,
    ...redeemService,
    ...readService(anyHttpUrl),
    ...passkeyService,
    ...operateService,
  ];
  const hash = sha256(operatorKey);
  return createApp(bank, endpoints, {
    operatorOf: ({ req }) => (matchesHash(bearerOf(req), hash) ? 'local-operator' : undefined),
  }).route('/', createSite(SITE_FOLDER));
}
