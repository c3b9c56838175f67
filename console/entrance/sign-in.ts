import { ASSERTION_HEADER } from '../../shared/api/passkey-challenge.js';
import type { Session } from '../../shared/api/passkeys.js';
import { type Call, hasCode, jsonOf, send } from '../bank/http.js';
import { NoTouch, touchFor } from '../bank/passkey.js';
import { openDialog } from '../parts/dialog.js';
import { box, button, type Child, element, link, span, text } from '../parts/element.js';
import { complain, field, form, VERBATIM } from '../parts/form.js';
import { icon } from '../parts/icons.js';
import { avatar } from '../parts/people.js';
import { attempts, loaded, note } from '../parts/states.js';
import type { Demo } from '../session.js';
import type { Credential } from './credential.js';
import { entrancePage, passkeyObstacle } from './page.js';

export type SignIn = (credential: Credential) => Promise<void>;

const WRONG_KEY = 'The bank does not know that key. Check that you copied all of it.';
const UNKNOWN_PASSKEY =
  "The bank did not accept that passkey. Try again, or if it was removed, use another or ask the bank's operator for a new invitation.";

export function endedText({ passkey }: Credential): string {
  return passkey
    ? 'Your session has ended. Sign in again to carry on.'
    : 'Your API key is no longer accepted. Sign in with your current one.';
}

/** `reason` says why the last person was signed out, if they did not ask to be. */
export function signInPage(options: { demo: Demo; signIn: SignIn; reason?: string }): HTMLElement {
  const { demo, signIn, reason } = options;
  return entrancePage(
    box(
      'card stack',
      element('h1', {}, 'Sign in'),
      reason && note('pending', reason),
      withPasskey(signIn),
      text('soft small', 'New here? Open the link in your invitation.'),
      element('details', {}, element('summary', {}, 'Use an API key'), withApiKey(signIn)),
    ),
    demo.principals.length > 0 && demoCard(demo, signIn),
  );
}

/** Covers the page and leaves it as it is, so that nothing typed is lost. */
export function askToSignInAgain(options: { signIn: SignIn; signOut(): void; ended: Credential }): {
  until: Promise<void>;
  resume(): void;
} {
  const { signIn, signOut, ended } = options;
  const dialog = openDialog(
    'Sign in again',
    text('soft', endedText(ended), ' Nothing that you typed has been lost.'),
    ended.passkey ? withPasskey(signIn) : withApiKey(signIn),
    button('Sign out', signOut, 'quiet'),
  );
  dialog.classList.add('covering');
  let resume = (): void => undefined;
  const until = new Promise<void>((resolve) => {
    resume = () => {
      dialog.remove();
      resolve();
    };
  });
  return { until, resume };
}

export function withPasskey(signIn: SignIn): HTMLElement {
  const { message, attempt } = attempts('Waiting for your passkey…');
  const go = async (): Promise<void> => {
    const call: Call = { method: 'POST', path: '/v1/session', body: '{}' };
    const key = crypto.randomUUID();
    const { header } = await touchFor(call, key, []);
    const headers = { 'Idempotency-Key': key, [ASSERTION_HEADER]: header };
    const { token, passkey } = await jsonOf<Session>(send({ ...call, headers })).catch((error) => {
      throw hasCode(error, 'assertion_refused') ? new NoTouch(UNKNOWN_PASSKEY) : error;
    });
    await signIn({ token, passkey });
  };
  const start = button([icon('key'), 'Sign in with a passkey'], () => attempt(go), 'primary');
  return loaded(async () => (await passkeyObstacle()) ?? [start, message], 1);
}

function withApiKey(signIn: SignIn): HTMLElement {
  const key = element('input', { type: 'password', ...VERBATIM });
  const { message, attempt } = attempts('Signing in…');
  const go = async (): Promise<void> => {
    const token = key.value.trim();
    // Anything else could not be sent in a header.
    if (!/^[!-~]+$/.test(token)) return complain(key, WRONG_KEY);
    await signIn({ token }).catch((error) => {
      if (!hasCode(error, 'unauthenticated')) throw error;
      complain(key, WRONG_KEY);
    });
  };
  return form(
    () => attempt(go),
    field('API key', key, 'Kept until you sign out, or close your last tab.'),
    message,
    element('button', {}, 'Sign in'),
  );
}

function demoCard({ principals, invitation }: Demo, signIn: SignIn): Child {
  const { message, attempt } = attempts('Signing in…');
  const choices = principals.map(({ name, displayName, about, apiKey }) => {
    const label = [
      avatar(displayName ?? name),
      span(
        'lines',
        element('strong', {}, displayName ?? name),
        span('soft small', displayName && name, about && ` · ${about}`),
      ),
    ];
    return button(label, () => attempt(() => signIn({ token: apiKey })), 'choice');
  });
  return element(
    'section',
    { class: 'card stack' },
    element('h2', {}, 'Or try the demo as'),
    box('choices', choices),
    message,
    invitation && text('small', link(invitation, 'Accept an invitation'), ', to try a passkey.'),
  );
}
