// The licences of the packages that are bundled into dist/, whose terms ask that they go with the code.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';

const PACKAGE = /^.*node_modules\/(@[^/]+\/)?[^/]+/;
const LEGAL = /^(licen[cs]e|notice|copying|copyright)/i;

/** Takes esbuild's metafiles. Packages with the same text, as the AWS SDK's have, share one copy. */
export function noticesFor(metafiles) {
  const inputs = metafiles
    .flatMap(({ outputs }) => Object.values(outputs))
    .flatMap((output) => Object.keys(output.inputs));
  const folders = new Set(inputs.flatMap((path) => PACKAGE.exec(path)?.[0] ?? []));
  const byText = new Map();
  for (const folder of [...folders].sort()) {
    const read = (file) => readFileSync(join(folder, file), 'utf8').trim();
    const { name, version, license } = JSON.parse(read('package.json'));
    const files = readdirSync(folder).filter((file) => LEGAL.test(file));
    if (files.length === 0 && !license)
      throw new Error(`${name} is bundled, and states no licence`);
    const text = files.sort().map(read).join('\n\n') || `Under the licence ${license}.`;
    byText.set(text, [...(byText.get(text) ?? []), `${name} ${version}`]);
  }
  const parts = Array.from(byText, ([text, names]) => `${names.join('\n')}\n\n${text}\n`);
  return ['The files in this folder include code from these packages.\n', ...parts].join(
    `\n${'-'.repeat(80)}\n`,
  );
}
