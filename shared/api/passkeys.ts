import * as z from 'zod';
import { Name, Principal } from '../saproxy/party.js';
import { line, Timestamp } from './fields.js';
import { Warnings } from './warnings.js';

export const RelyingParty = z.object({
  realm: Name,
  id: z.string().describe('The host name that passkeys belong to.'),
  origin: z.string().describe('The only origin at which they work.'),
  now: Timestamp.describe("The bank's clock, from which to reckon an assertion's expiry."),
});
export type RelyingParty = z.infer<typeof RelyingParty>;

export const Invitation = z.object({
  url: z.string().optional().describe('Shown once. A replayed answer leaves it out.'),
  expiresAt: Timestamp,
  warnings: Warnings,
});
export type Invitation = z.infer<typeof Invitation>;

export const WithInvitation = z.strictObject({
  invitation: z.string().max(200).describe('What follows `#invitation=` in the link.'),
});

export const Invitee = z.object({
  name: Principal,
  displayName: z.string().optional(),
  expiresAt: Timestamp,
});
export type Invitee = z.infer<typeof Invitee>;

const Base64Url = z.string().regex(/^[\w-]+$/, 'must be base64url');

export const NewPasskey = z.strictObject({
  clientDataJSON: Base64Url.max(2048),
  attestationObject: Base64Url.max(16_384),
  label: line(64).optional().describe('What its owner calls it.'),
});
export type NewPasskey = z.infer<typeof NewPasskey>;

export const AcceptInvitation = WithInvitation.extend(NewPasskey.shape);

const PasskeyId = z
  .string()
  .regex(/^[0-9a-f]{64}$/, 'must be the id of a passkey')
  .describe('The SHA-256 of the text of its `credentialId`.');

export const WithPasskeyId = z.strictObject({ id: PasskeyId });

export const Passkey = z.object({
  id: PasskeyId,
  credentialId: Base64Url,
  label: z.string().optional(),
  createdAt: Timestamp,
});
export type Passkey = z.infer<typeof Passkey>;

export const Session = z.object({
  token: z.string().describe('A bearer token that can only read.'),
  name: Principal,
  passkey: PasskeyId,
  expiresAt: Timestamp,
});
export type Session = z.infer<typeof Session>;
