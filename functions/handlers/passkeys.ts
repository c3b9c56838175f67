import { createApp } from '../http/app.js';
import { passkeyService } from '../http/services/passkeys.js';
import { deployedBank } from './runtime/bank.js';
import { type HttpHandler, requestIdOf, serve } from './runtime/gateway.js';

export const handler: HttpHandler = serve(
  createApp(deployedBank(), passkeyService, { requestIdOf }),
);
