import { passkeyRoutes } from '../../../shared/api/routes/passkeys.js';
import { acceptInvitation, checkInvitation } from '../../bank/passkeys/invitations.js';
import {
  addPasskey,
  getRelyingParty,
  listPasskeys,
  removePasskey,
} from '../../bank/passkeys/keyring.js';
import { signIn, signOut } from '../../bank/passkeys/sessions.js';
import { type Endpoint, service } from '../service.js';

export const passkeyService: Endpoint[] = service(passkeyRoutes, {
  getRelyingParty,
  checkInvitation,
  acceptInvitation,
  signIn,
  signOut,
  listPasskeys,
  addPasskey,
  removePasskey,
});
