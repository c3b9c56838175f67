import { redeemRoutes } from '../../../shared/api/routes/redeem.js';
import { redeem } from '../../bank/cheques/redeem.js';
import { refund } from '../../bank/tokens/issue-refund.js';
import { type Endpoint, service } from '../service.js';

export const redeemService: Endpoint[] = service(redeemRoutes, { redeem, refund });
