// Loading, empty and failed: the states that everything read from the bank goes through.
import { nextItems, type ReadPage } from '../bank/pages.js';
import { failureText } from '../words/failures.js';
import { box, button, type Child, element, fill, span, text } from './element.js';
import { type IconName, icon } from './icons.js';

export type Tone = 'good' | 'pending' | 'promised' | 'bad' | 'plain';

export function note(tone: Tone, ...children: Child[]): HTMLElement {
  return box(`note ${tone}`, children);
}

export function badge(tone: Tone, label: string): HTMLElement {
  return span(`badge ${tone}`, label);
}

export function problem(...children: Child[]): HTMLElement {
  return element('div', { class: 'note bad', role: 'alert' }, children);
}

export function failure(error: unknown, again: () => void): HTMLElement {
  return problem(box('spread', text('', failureText(error)), button('Try again', again)));
}

export function busy(what: string): HTMLElement {
  return element('p', { class: 'loading busy', role: 'status' }, what);
}

export function skeleton(lines: number): HTMLElement {
  const bars = Array.from({ length: lines }, () => span('bar'));
  return element(
    'div',
    { class: 'loading skeleton', role: 'status' },
    span('unseen', 'Loading…'),
    bars,
  );
}

export function empty(
  picture: IconName,
  heading: string,
  explanation: Child,
  action?: Child,
): HTMLElement {
  return box(
    'empty',
    span('avatar', icon(picture)),
    text('', element('strong', {}, heading)),
    text('soft', explanation),
    action,
  );
}

/** Runs one piece of work at a time, and says in `message` how it is going or why it failed. */
export function attempts(doing: string): {
  message: HTMLElement;
  attempt(work: () => Promise<unknown>): Promise<void>;
} {
  const message = box('');
  const attempt = async (work: () => Promise<unknown>): Promise<void> => {
    if (message.querySelector('.busy')) return;
    fill(message, busy(doing));
    await work().then(
      () => fill(message),
      (error) => fill(message, problem(failureText(error))),
    );
  };
  return { message, attempt };
}

/** A place that shows what `load` gives once it comes, or why it did not. */
export function loaded(load: () => Promise<Child>, lines = 3): HTMLElement {
  const place = element('div', { class: 'stack', tabindex: '-1' });
  const again = (): void => {
    place.focus();
    run();
  };
  const run = async (): Promise<void> => {
    fill(place, skeleton(lines));
    try {
      fill(place, await load());
    } catch (error) {
      fill(place, failure(error, again));
    }
  };
  run();
  return place;
}

export interface ListOptions<T> {
  read: ReadPage<T>;
  show(item: T): HTMLElement;
  /** What is shown once there are items, and the part of it that they go in. */
  frame: { whole: HTMLElement; items: HTMLElement };
  whenEmpty: Child;
}

export function listFrame(look: string): ListOptions<never>['frame'] {
  const list = element('ul', { class: look });
  return { whole: list, items: list };
}

export function pagedList<T>({ read, show, frame, whenEmpty }: ListOptions<T>): HTMLElement {
  frame.whole.hidden = true;
  const from = (cursor?: string): HTMLElement =>
    loaded(async () => {
      const { items, nextCursor } = await nextItems(read, cursor);
      const rows = items.map(show);
      frame.items.append(...rows);
      frame.whole.hidden = !frame.items.hasChildNodes();
      if (cursor && rows[0]) {
        rows[0].tabIndex = -1;
        rows[0].focus({ preventScroll: true });
      }
      if (!nextCursor) return frame.whole.hidden && whenEmpty;
      const label = items.length > 0 ? 'Show more' : 'Look further back';
      return box(
        'more',
        button(label, () => place.lastChild?.replaceWith(from(nextCursor))),
      );
    });
  const place = box('', frame.whole, from());
  return place;
}
