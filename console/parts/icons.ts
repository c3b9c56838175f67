import { element, span } from './element.js';

/** Strokes on a grid of 20 by 20. */
const ICONS = {
  home: 'M3 9l7-6 7 6v8h-5v-5H8v5H3z',
  approval: 'M10 2.5a7.5 7.5 0 1 0 .01 0M6.8 10.2l2.2 2.2 4.2-4.6',
  cheque: 'M2 5h16v10H2zM5 8.5h5M11.5 12H15',
  account: 'M3 7.5l7-4.5 7 4.5zM5 10v4.5M10 10v4.5M15 10v4.5M3 17h14',
  allowance: 'M9 4a6.5 6.5 0 1 0 7 7H9zM12 2.5V8h5.5A6 6 0 0 0 12 2.5',
  people:
    'M7.5 3.5a3 3 0 1 0 .01 0M2 17a5.5 4.5 0 0 1 11 0M13 4a3 3 0 0 1 0 5.2M15 13a4.5 4 0 0 1 3 4',
  key: 'M6.5 9.5a3.7 3.7 0 1 0 .01 0M9.2 10.5L16.5 3M14 5.6l2.4 2.4',
  inspector: 'M9 3a6 6 0 1 0 .01 0M13.5 13.5L17.5 17.5',
  leave: 'M8 3.5H3.5v13H8M8 10h9M13.5 6.5L17 10l-3.5 3.5',
  menu: 'M3 5.5h14M3 10h14M3 14.5h14',
  back: 'M12 5l-5 5 5 5',
  plus: 'M10 4v12M4 10h12',
  download: 'M10 3v10M6 9.5l4 4 4-4M4 17h12',
  upload: 'M10 13.5v-10M6 7l4-4 4 4M4 17h12',
  tick: 'M5 10.5l3.5 3.5L15 6.5',
  cross: 'M6 6l8 8M14 6l-8 8',
} as const;

export type IconName = keyof typeof ICONS;

export function drawing(
  tag: 'svg' | 'path',
  attributes: Record<string, string>,
  ...children: SVGElement[]
): SVGElement {
  const made = document.createElementNS('http://www.w3.org/2000/svg', tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

export function icon(name: IconName): SVGElement {
  const attributes = { class: 'icon', viewBox: '0 0 20 20', 'aria-hidden': 'true' };
  return drawing('svg', attributes, drawing('path', { d: ICONS[name] }));
}

export function brand(): HTMLElement {
  const mark = element('img', { src: 'console/icon.svg', alt: '', width: '26', height: '26' });
  return span('brand', mark, 'Countersign');
}
