import { mkdtempSync, readFileSync, rmSync, statSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll, afterEach, describe, expect, it, vi } from 'vitest';
import { joinAmounts } from '../../cli/arguments.js';
import { createProgram } from '../../cli/program.js';
import { withProgress } from '../../cli/progress.js';
import { runCommand } from '../support/command.js';

const folder = mkdtempSync(join(tmpdir(), 'countersign-command-'));
afterAll(() => rmSync(folder, { recursive: true }));
const fetch = vi.fn();
vi.stubGlobal('fetch', fetch);
afterEach(() => {
  vi.useRealTimers();
  vi.restoreAllMocks();
});

const env = { COUNTERSIGN_CONFIG_DIR: folder, COUNTERSIGN_URL: 'http://127.0.0.1:1' };
const wordsOf = (line) => line.match(/"[^"]*"|\S+/g).map((word) => word.replaceAll('"', ''));
const typed = (line) => runCommand(wordsOf(line), { env });

function leavesOf(command, path = []) {
  if (command.commands.length === 0) return [[path, command]];
  return command.commands.flatMap((child) => leavesOf(child, [...path, child.name()]));
}

describe.each(leavesOf(createProgram()).map(([path]) => path.join(' ')))(
  'countersign %s',
  (name) => {
    it('is in the reference, and has examples in its help that it accepts', async () => {
      const reference = readFileSync(new URL('../../docs/cli.md', import.meta.url), 'utf8');
      expect(reference).toContain(`\`${name}`);
      const { code, stdout } = await typed(`${name} --help`);
      const examples = stdout.split('Examples:')[1].match(/(?<=^ {2}countersign ).*/gm);
      expect([code, examples.length > 0]).toEqual([0, true]);
      for (const example of examples) {
        const program = createProgram();
        const reached = [];
        for (const [path, leaf] of leavesOf(program))
          leaf.action(() => reached.push(path.join(' ')));
        const line = example
          .replaceAll('<id>', 'a'.repeat(64))
          .replace(/(--out) (\S+)/, `$1 ${folder}/$2`);
        await program.parseAsync(joinAmounts(wordsOf(line)), { from: 'user' });
        expect(reached).toEqual([name]);
      }
    });
  },
);

it.each([
  ['pay 1,250 GBP --to shop', '"1,250 GBP" is ambiguous'],
  ['pay 1.255 GBP --to shop', 'too many decimals: GBP has 2'],
  ['pay 1.5 jpy --to shop', 'too many decimals: JPY has none'],
  ['pay 1 250 GBP --to shop', 'is not an amount'],
  ['pay -5 GBP --to shop', 'is not an amount'],
  ['pay 125 --to shop', 'write a number and a currency'],
  ['deposit 5 ABC --account a', '"ABC" is not an ISO 4217 code'],
  ['redeem --amount 1,250 GBP', 'is ambiguous'],
  ['pay 5 GBP --to shop --reference order 7', 'put a reference in quotes'],
  ['pay 5 GBP --to shop --to dana', '--to is given twice'],
  ['pay 5 GBP --to shop --idempotency-key --out', 'an option, not a key'],
  ['pay 5 GBP', "required option '--to <name>'"],
  ['pay 5 GBP --to shop --expires-at 01/02/2030', 'such as 2027-01-31'],
  ['pay 5 GBP --to shop --expires-at 2030-02-30', 'such as 2027-01-31'],
  ['pay 5 GBP --to shop --expires-at 2030-02-01T09:00:00', 'with its zone'],
  ['pay 5 GBP --to shop --reference caf\ufffd', 'set the terminal to UTF-8'],
  ['pay 5 GBP --to shop --idempotency-key ""', 'A key is 1 to 255'],
  ['pay 5 GBP --to shop', 'needs an API key'],
  ['pay 5 GBP --to shop -p nobody', 'There is no profile "nobody"'],
  ['pay 5 GBP --to shop -p ../other', "a profile's name"],
  ['whoami --url http://bank.example', 'is not encrypted'],
  ['whoami --url bank.example', 'is not a URL'],
  ['enrol alice', "needs the local bank's operator key"],
  ['stop c0beba', 'give 8 to 64 of its hex digits'],
  ['import deposits missing.csv', 'Cannot read missing.csv'],
  ['import deposits x.csv --encoding latin-99', 'such as windows-1252'],
  ['customer set alice', 'Say what to change'],
  ['customer set alice --email a@b.example --clear email', 'not both'],
  ['redeem missing.txt', 'Cannot read missing.txt: there is no such file'],
  ['redeem', 'standard input is empty'],
  [`consent --cheque ${'a'.repeat(64)} --amount 1 GBP`, 'cannot be used with'],
  ['pay 5 GBP --to shop --api-key-file ""', '--api-key-file is empty'],
  ['enrol alice --key-file ""', '--key-file is empty'],
  ['serve --data ""', '--data is empty'],
  ['serve --port 70000', 'A port is a number'],
  ['redeme', 'Did you mean redeem?'],
])('refuses "%s" before it calls any bank', async (line, message) => {
  const { code, stdout, stderr } = await typed(line);
  expect([code, stdout, stderr]).toEqual([2, '', expect.stringContaining(message)]);
  expect(fetch).not.toHaveBeenCalled();
});

it('prints an error as JSON when asked', async () => {
  const { stdout } = await typed('pay 1,250 GBP --to shop --json');
  expect(JSON.parse(stdout)).toMatchObject({ ok: false, code: 'malformed' });
});

it('makes a key that only its owner can read, and never overwrites it', async () => {
  const pem = join(folder, 'alice.pem');
  expect((await typed(`key create ${pem}`)).code).toBe(0);
  const key = readFileSync(pem, 'utf8');
  for (const line of [`key create ${pem}`, `key enrolment a@b --key-file ${pem} --out ${pem}`]) {
    expect((await typed(line)).stderr).toContain('it exists already');
  }
  expect([readFileSync(pem, 'utf8'), statSync(pem).mode & 0o777]).toEqual([key, 0o600]);
});

it('shows progress on slow work only, and clears it from a terminal', async () => {
  vi.useFakeTimers();
  const written = [];
  vi.spyOn(process, 'stderr', 'get').mockReturnValue({
    isTTY: true,
    write: (text) => written.push(text),
  });
  await withProgress('Quick', async () => vi.advanceTimersByTime(100));
  expect(written).toEqual([]);
  await withProgress('Slow', async (update) => {
    update('Slow: 7 so far');
    vi.advanceTimersByTime(600);
  });
  expect(written).toEqual([expect.stringContaining('Slow: 7 so far'), '\r\x1b[K']);
});
