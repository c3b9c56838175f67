// People and companies. A display name is never shown without the name that the bank knows.
import { displayNameOf } from '../bank/names.js';
import { box, type Child, element, span, theirs } from './element.js';

const TINTS = 4;

/** In a sentence or a list, where the bank's own part of the name goes without saying. */
export function person(name: string): Child {
  const displayName = displayNameOf(name);
  if (!displayName) return name;
  return [theirs(displayName), ' ', span('handle', `(${name.split('@')[0]})`)];
}

/** Among terms that are to be signed. */
export function personInFull(name: string): Child {
  const displayName = displayNameOf(name);
  return displayName ? [theirs(displayName), ' ', span('handle', name)] : name;
}

export function identity(name: string, displayName = displayNameOf(name)): HTMLElement {
  const known = element('strong', {}, theirs(displayName ?? name));
  return box(
    'identity',
    avatar(displayName ?? name),
    span('lines', known, displayName && [' ', span('soft small', name)]),
  );
}

export function avatarOf(name: string): HTMLElement {
  return avatar(displayNameOf(name) ?? name);
}

export function avatar(known: string): HTMLElement {
  // Only scripts with capitals have initials. Two letters of another would read as a word.
  const initials = known.match(/^[\p{L}\p{N}]|(?<=\s)\p{Lu}/gu) ?? [];
  const tint = [...known].reduce((sum, letter) => sum + letter.charCodeAt(0), 0) % TINTS;
  // The letters are drawn by the style sheet, so that they are not read out or copied.
  return element('span', {
    class: `avatar tint-${tint}`,
    'data-initials': initials.slice(0, 2).join('').toUpperCase(),
  });
}
