import { operateRoutes } from '../../../shared/api/routes/operate.js';
import {
  closeAccount,
  freezeAccount,
  openAccount,
  unfreezeAccount,
} from '../../bank/accounts/open-and-close.js';
import { deposit, withdraw } from '../../bank/accounts/transfers.js';
import { setAccountPolicy } from '../../bank/authority/policies.js';
import { getAccount, getAccountPolicy } from '../../bank/authority/read-accounts.js';
import { enrol, getPrincipal, recertify, replaceApiKey } from '../../bank/principals/enrol.js';
import { revokeCertificate } from '../../bank/tokens/revoke.js';
import { type Endpoint, service } from '../service.js';

export const operateService: Endpoint[] = service(operateRoutes, {
  enrol,
  getPrincipal,
  replaceApiKey,
  recertify,
  revokeCertificate,
  openAccount,
  getAnyAccount: getAccount,
  deposit,
  withdraw,
  freezeAccount,
  unfreezeAccount,
  closeAccount,
  getAnyAccountPolicy: getAccountPolicy,
  setAccountPolicy,
});
