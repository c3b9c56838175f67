// Turning the API's terms into the model's, and back.
import { idOf } from '../../../shared/saproxy/bundle.js';

export const money = (minor, currency = 'GBP') => minor && { currency, minor: String(minor) };

export const minorOf = (amount) => amount && Number(amount.minor);

export const dateOf = (seconds) => seconds && new Date(seconds * 1000);

export const claimsOf = (bundle) => JSON.parse(Buffer.from(bundle.split('.')[1], 'base64url'));

export function signed(bundle) {
  const { iss: certificate, as: shown = [] } = claimsOf(bundle);
  return { id: idOf(bundle), bundle, certificate, shown };
}

export async function all(list) {
  const items = [];
  for await (const item of list) items.push(item);
  return items;
}
