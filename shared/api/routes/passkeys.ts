import * as z from 'zod';
import { Empty } from '../fields.js';
import {
  AcceptInvitation,
  Invitee,
  NewPasskey,
  Passkey,
  RelyingParty,
  Session,
  WithInvitation,
  WithPasskeyId,
} from '../passkeys.js';
import type { Routes } from '../route.js';

/** Served by the only function that can add a passkey or start a session. It has no signing key. */
export const passkeyRoutes = {
  getRelyingParty: {
    method: 'GET',
    caller: 'anyone',
    path: '/v1/relying-party',
    summary: 'Get what a browser needs to use a passkey',
    response: RelyingParty,
  },
  checkInvitation: {
    method: 'POST',
    caller: 'anyone',
    path: '/v1/invitations/check',
    summary: 'Say whom an invitation is for, if it still works',
    body: WithInvitation,
    response: Invitee,
  },
  acceptInvitation: {
    method: 'POST',
    caller: 'anyone',
    status: 201,
    path: '/v1/invitations/accept',
    summary: 'Accept an invitation with a new passkey, and sign in',
    body: AcceptInvitation,
    response: Session,
  },
  signIn: {
    method: 'POST',
    caller: 'anyone',
    status: 201,
    path: '/v1/session',
    summary: 'Sign in with a passkey',
    body: Empty,
    response: Session,
    assertion: 'always',
  },
  signOut: {
    method: 'DELETE',
    caller: 'principal',
    path: '/v1/session',
    summary: "End the caller's session",
    response: Empty,
    assertion: 'never',
  },
  listPasskeys: {
    method: 'GET',
    caller: 'principal',
    path: '/v1/passkeys',
    summary: "List the caller's passkeys",
    response: z.object({ items: z.array(Passkey) }),
  },
  addPasskey: {
    method: 'POST',
    caller: 'principal',
    status: 201,
    path: '/v1/passkeys',
    summary: 'Add a passkey, with an assertion from one that the caller has',
    body: NewPasskey,
    response: Passkey,
    assertion: 'always',
  },
  removePasskey: {
    method: 'DELETE',
    caller: 'principal',
    path: '/v1/passkeys/{id}',
    summary: 'Remove a passkey, and end its sessions',
    params: WithPasskeyId,
    response: Empty,
    assertion: 'always',
  },
} as const satisfies Routes;
