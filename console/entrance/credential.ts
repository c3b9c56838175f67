// A sign-in, and how it reaches the other tabs. They hand it to each other, so it is never left
// in the browser after the last one closes.
import { thisTab } from '../storage.js';

export interface Credential {
  /** An API key, or a passkey's session. */
  token: string;
  /** Of a session: the passkey that started it. */
  passkey?: string;
}

export type News =
  | { type: 'wanted' }
  | { type: 'offered' | 'signed-in'; name: string; credential: Credential }
  | { type: 'signed-out'; name: string };

const TOKEN = 'countersign.apiKey';
const PASSKEY = 'countersign.passkey';

const tabs = new BroadcastChannel('countersign');

export function recallCredential(): Credential | undefined {
  const token = thisTab.recall(TOKEN);
  return token ? { token, passkey: thisTab.recall(PASSKEY) } : undefined;
}

export function keepCredential({ token, passkey }: Credential): void {
  forgetCredential();
  thisTab.keep(TOKEN, token);
  if (passkey) thisTab.keep(PASSKEY, passkey);
}

export function forgetCredential(): void {
  thisTab.forget(TOKEN);
  thisTab.forget(PASSKEY);
}

export function tellTabs(news: News): void {
  tabs.postMessage(news);
}

export function hearTabs(hear: (news: News) => void): void {
  tabs.addEventListener('message', ({ data }) => hear(data));
}
