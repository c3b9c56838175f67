// Draws tokens as the paper does: each above those that it rests on.
import type { Inspection } from '../../shared/api/tokens.js';
import { type Child, element } from '../parts/element.js';
import { capitalised, sentence } from '../words/failures.js';
import { momentText, withLocalTimes } from '../words/times.js';

type Token = Inspection['tokens'][number];

const RELATIONS: Record<string, string> = {
  proofs: 'rests on',
  as: 'in the role',
  iss: 'with the key',
  target: 'revokes',
  payment: 'paid by',
};

/** Widths from the style sheets, with the space around them. */
const REM = { token: 18.5, stub: 10, margins: 23, phone: 44, page: 60 };

export function drawTrees(
  inspections: Inspection[],
  refusal: Inspection['refusal'],
  showCertificates: boolean,
): HTMLElement[] {
  const tokens = new Map(inspections.flatMap((each) => each.tokens).map((each) => [each.id, each]));
  const isHidden = (id: string): boolean =>
    !showCertificates && tokens.get(id)?.kind === 'certificate';
  const drawn = new Set<string>();

  const branch = (id: string, relation?: string): HTMLElement => {
    const token = tokens.get(id);
    const label =
      relation && element('span', { class: 'relation' }, RELATIONS[relation] ?? relation);
    // A token that two others rest on is drawn once, or a small bundle could make a vast tree.
    if (!token || drawn.has(id)) return element('li', {}, label, stub(id, token));
    drawn.add(id);
    // A certificate's signer is a root, which a bundle may leave out.
    const children = token.pointers
      .filter(
        (pointer) =>
          !isHidden(pointer.id) && (token.kind !== 'certificate' || tokens.has(pointer.id)),
      )
      .map((pointer) => branch(pointer.id, pointer.relation));
    return element(
      'li',
      {},
      label,
      box(token, id === refusal?.token ? refusal.rule : undefined),
      children.length > 0 && element('ul', {}, children),
    );
  };

  // Whatever the first tree does not reach is the top of another.
  const trees: HTMLElement[] = [];
  for (const id of tokens.keys()) {
    if (trees.length === 0 || !(drawn.has(id) || isHidden(id)))
      trees.push(fitted(element('ul', {}, branch(id))));
  }
  return trees;
}

/** Draws a tree from the top down if its leaves fit side by side, and otherwise indents it. */
function fitted(tree: HTMLElement): HTMLElement {
  const leaves = [...tree.querySelectorAll('.token:last-child')];
  const widthRem = leaves.reduce(
    (sum, leaf) => sum + (leaf.matches('.stub') ? REM.stub : REM.token),
    0,
  );
  const room = matchMedia(`(min-width: ${Math.max(widthRem + REM.margins, REM.phone)}rem)`);
  const choose = (): void => {
    tree.className = room.matches && widthRem <= REM.page ? 'tree upright' : 'tree indented';
  };
  room.addEventListener('change', choose);
  choose();
  return tree;
}

function box(token: Token, brokenRule?: string): HTMLElement {
  const { id, kind, signer, roles, to, says, notBefore, expiresAt } = token;
  const line = (label: string, ...value: Child[]): HTMLElement =>
    element('p', {}, element('span', { class: 'soft' }, `${label} `), value);
  return element(
    'div',
    { class: brokenRule ? 'token failing' : 'token', 'data-kind': kind },
    element(
      'p',
      { class: 'spread' },
      element('strong', { class: 'kind' }, capitalised(kind)),
      shortId(id),
    ),
    element(
      'p',
      { class: 'says' },
      namesWhole(capitalised(kind === 'receipt' ? withLocalTimes(says) : says)),
    ),
    expiresAt && [
      line(
        'Signed by',
        element('strong', {}, signer ?? 'someone unknown'),
        roles.length > 0 && ` as ${roles.join(' and ')}`,
      ),
      to && line('To', to),
      notBefore && Date.parse(notBefore) > Date.now() && line('From', momentText(notBefore)),
      line('Until', momentText(expiresAt)),
    ],
    brokenRule &&
      element(
        'p',
        { class: 'reason' },
        element('strong', {}, 'Fails here. '),
        sentence(brokenRule),
      ),
  );
}

/** Keeps a line from breaking at a hyphen in a name. */
function namesWhole(text: string): Child {
  return text
    .split(/([^ ]+@[^ ]+)/)
    .map((part, index) => (index % 2 === 1 ? element('span', { class: 'whole' }, part) : part));
}

function stub(id: string, token?: Token): HTMLElement {
  return element(
    'div',
    { class: token ? 'token stub' : 'token stub failing' },
    element('p', {}, token ? `The same ${token.kind}` : 'Not in the bundle'),
    shortId(id),
  );
}

function shortId(id: string): HTMLElement {
  return element('code', { class: 'soft', title: id }, id.slice(0, 8));
}
