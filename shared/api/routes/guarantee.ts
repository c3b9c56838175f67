import { AskDecision, Decision } from '../actions.js';
import { AskGuarantee, Guarantee, GuaranteedCheque, Receipt } from '../cheques.js';
import { WithBundle, WithTokenId } from '../fields.js';
import type { Routes } from '../route.js';

/** Served with the use of the bank's key. */
export const guaranteeRoutes = {
  guarantee: {
    method: 'POST',
    caller: 'principal',
    status: 201,
    path: '/v1/guarantees',
    summary: 'Have the bank guarantee a cheque and hold its funds',
    body: AskGuarantee,
    response: Guarantee,
  },
  writeGuaranteedCheque: {
    method: 'POST',
    caller: 'principal',
    status: 201,
    path: '/v1/guaranteed-cheques',
    summary: 'Write a signed cheque and have it guaranteed, or do neither',
    body: WithBundle,
    response: GuaranteedCheque,
    sharesKeysWith: 'writeCheque',
  },
  getReceipt: {
    method: 'GET',
    caller: 'principal',
    path: '/v1/cheques/{id}/receipt',
    summary: "Get the bank's receipt for a redeemed cheque",
    params: WithTokenId,
    response: Receipt,
  },
  decide: {
    method: 'POST',
    caller: 'principal',
    status: 201,
    path: '/v1/decisions',
    summary: 'Decide a request addressed to the caller, and spend it',
    body: AskDecision,
    response: Decision,
  },
  getDecision: {
    method: 'GET',
    caller: 'principal',
    path: '/v1/decisions/{id}',
    summary: 'Get an allowed request, with its receipt',
    params: WithTokenId,
    response: Decision,
  },
} as const satisfies Routes;
