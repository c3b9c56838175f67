import { existsSync, readdirSync, readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { expect, it } from 'vitest';

const manual = readdirSync('docs').filter((name) => name.endsWith('.md'));
const pages = ['README.md', 'examples/README.md', ...manual.map((name) => `docs/${name}`)];

const proseOf = (page) => readFileSync(page, 'utf8').replace(/^ *```.*?^ *```/gms, '');

/** As GitHub makes them from headings. */
const anchorsOf = (page) =>
  Array.from(proseOf(page).matchAll(/^#+ (.*)/gm), ([, heading]) =>
    heading
      .toLowerCase()
      .replace(/[^\w -]/g, '')
      .replaceAll(' ', '-'),
  );

/** Each as a path from the project's root, and any anchor. */
const linksOf = (page) =>
  Array.from(proseOf(page).matchAll(/(?<=\]\()[^)]+|(?<=^\[.+\]: )\S+/gm), ([link]) => link)
    .filter((link) => !/^https?:/.test(link))
    .map((link) => link.split('#'))
    .map(([path, anchor]) => ({ file: path ? join(dirname(page), path) : page, anchor }));

it.each(pages)('links from %s only to files and headings that exist', (page) => {
  const broken = linksOf(page).filter(
    ({ file, anchor }) => !existsSync(file) || (anchor && !anchorsOf(file).includes(anchor)),
  );
  expect(broken).toEqual([]);
});

it('leads from the README to every page', () => {
  const linked = linksOf('README.md').map(({ file }) => file);
  expect(pages.slice(1).filter((page) => !linked.includes(page))).toEqual([]);
});
