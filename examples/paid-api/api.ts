// A weather API that charges five pence a forecast. It keeps no state, so run as many as you like.
import type { Client } from 'countersign';
import { requirePayment } from 'countersign/hono';
import { Hono } from 'hono';

export function createWeatherApi(client: Client, publicUrl?: string): Hono {
  const app = new Hono();
  const paid = requirePayment({ client, price: '0.05 GBP', publicUrl, refundOnFailure: true });
  app.get('/forecast/:city', paid, (c) =>
    c.json({ city: c.req.param('city'), outlook: 'rain', soldTo: c.var.payment.payer }),
  );
  return app;
}
