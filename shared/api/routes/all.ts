import { guaranteeRoutes } from './guarantee.js';
import { issueRoutes } from './issue.js';
import { operateRoutes } from './operate.js';
import { passkeyRoutes } from './passkeys.js';
import { readRoutes } from './read.js';
import { redeemRoutes } from './redeem.js';

/** The routes of each service. On AWS a service is one Lambda function with its own role. */
export const serviceRoutes = {
  issue: issueRoutes,
  guarantee: guaranteeRoutes,
  redeem: redeemRoutes,
  read: readRoutes,
  passkeys: passkeyRoutes,
  operate: operateRoutes,
} as const;

export const routes = {
  ...issueRoutes,
  ...guaranteeRoutes,
  ...redeemRoutes,
  ...readRoutes,
  ...passkeyRoutes,
  ...operateRoutes,
} as const;

export type RouteName = keyof typeof routes;
