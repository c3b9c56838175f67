import type { Cheque } from '../../shared/api/cheques.js';
import type { Inspection } from '../../shared/api/tokens.js';
import type { RefusalCode } from '../../shared/saproxy/refusal.js';
import type { Api } from '../bank/api.js';
import { type Child, element, fill } from '../parts/element.js';
import { complain, field, form, submit, VERBATIM } from '../parts/form.js';
import { loaded } from '../parts/states.js';
import type { Session, View } from '../session.js';
import { sentence } from '../words/failures.js';
import { amountText } from '../words/money.js';
import { drawTrees } from './tree.js';

const MEANINGS: Partial<Record<RefusalCode, string>> = {
  malformed: 'Part of this is damaged, or it is not a bundle.',
  missing_proof: 'Part of this is missing.',
  bad_signature: 'Something was changed after it was signed, or the signature is forged.',
  untrusted_issuer: 'This bank does not vouch for one of the signers.',
  not_yet_valid: 'This cannot be used yet.',
  expired: 'This is out of date.',
  revoked: 'Part of this has been withdrawn.',
  rights_exceeded: 'Someone signed for more than they were allowed.',
};

export function inspectorView({ api }: Session, id?: string): View {
  if (id) {
    return {
      title: 'Inspector',
      back: { label: 'The cheque', hash: `#/cheques/${id}` },
      content: loaded(() => inspectCheque(api, id)),
    };
  }
  const pasted = element('textarea', { rows: '4', ...VERBATIM });
  const result = element('div');
  const inspect = (): void => {
    // A mail program wraps long lines, quotes them with ">" and adds invisible break points.
    const text = pasted.value.replace(/[\s>"'\u00ad\u200b]|=$/gm, '');
    if (!text) {
      complain(pasted, 'Paste a bundle, or the id of a cheque.');
      return;
    }
    const place = loaded(async () =>
      /^[0-9a-f]{64}$/.test(text)
        ? inspectCheque(api, text)
        : report(await inspectAll(api, [text])),
    );
    fill(result, place);
    place.focus();
  };
  return {
    title: 'Inspector',
    lead: 'See who signed what, in which role, and until when.',
    content: [
      element(
        'div',
        { class: 'card' },
        form(
          inspect,
          field(
            'Bundle or cheque id',
            pasted,
            'A bundle is the long text that a payer sends. Line breaks do no harm.',
          ),
          submit('Inspect'),
        ),
      ),
      result,
    ],
  };
}

function inspectAll(api: Api, bundles: string[]): Promise<Inspection[]> {
  return Promise.all(bundles.map((bundle) => api.inspect(bundle)));
}

async function inspectCheque(api: Api, id: string): Promise<Child> {
  const cheque = await api.get('/v1/cheques/{id}', { id });
  // A receipt is judged as of the payment, so a paid cheque does not later look out of date.
  const { bundle } = cheque.redeemed ? await api.get('/v1/cheques/{id}/receipt', { id }) : cheque;
  return report(await inspectAll(api, [bundle, ...(cheque.consents ?? [])]), cheque);
}

function report(inspections: Inspection[], cheque?: Cheque): Child {
  const refusal = inspections.find((each) => each.refusal)?.refusal;
  const certificates = element('input', { type: 'checkbox' });
  const drawing = element('div', {
    class: 'drawing',
    role: 'group',
    'aria-label': 'Tree of signatures',
    tabindex: '0',
  });
  const failing = inspections
    .flatMap(({ tokens }) => tokens)
    .find(({ id }) => id === refusal?.token);
  certificates.checked = failing?.kind === 'certificate';
  const draw = (): void => fill(drawing, drawTrees(inspections, refusal, certificates.checked));
  certificates.addEventListener('change', draw);
  draw();
  return [
    verdict(refusal, cheque),
    element(
      'section',
      { class: 'card stack' },
      element(
        'div',
        { class: 'spread' },
        element(
          'h2',
          {},
          cheque ? `${amountText(cheque.amount)} to ${cheque.to}` : 'Who signed what',
        ),
        element('label', { class: 'check' }, certificates, 'Show certificates'),
      ),
      drawing,
      cheque && element('p', { class: 'soft small' }, 'Cheque id ', element('code', {}, cheque.id)),
    ),
  ];
}

function verdict(refusal: Inspection['refusal'], cheque?: Cheque): HTMLElement {
  const note = (tone: string, headline: string, ...rest: Child[]): HTMLElement =>
    element(
      'p',
      { class: `note ${tone}`, role: 'status' },
      element('strong', {}, headline),
      ' ',
      rest,
    );
  if (refusal) {
    const meaning = MEANINGS[refusal.code as RefusalCode] ?? 'This does not hold.';
    return note('bad', meaning, sentence(refusal.rule));
  }
  const holds = 'Every signature holds.';
  if (!cheque) {
    return note(
      'good',
      holds,
      'That does not show whether enough people have signed, or whether it has been used already.',
    );
  }
  if (cheque.missing)
    return note('pending', holds, 'The cheque does not yet have all the consents that it needs.');
  return cheque.status === 'issued'
    ? note('pending', holds, 'The bank has not guaranteed the cheque, so no funds are held.')
    : note('good', holds, `The cheque is ${cheque.status}.`);
}
