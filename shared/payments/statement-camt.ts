// ISO 20022 camt.053.001.08, the bank-to-customer statement.
import { timestamp } from '../api/fields.js';
import { formatDecimal, money } from '../saproxy/amounts.js';
import type { LedgerEntry } from './ledger.js';
import type { Statement } from './statement.js';

const NAMESPACE = 'urn:iso:std:iso:20022:tech:xsd:camt.053.001.08';

/** An element, with its text or its children. Text is escaped on the way out, and nowhere else. */
type Element = [name: string, ...content: (string | Element | undefined | false)[]];

export function toCamt053(statement: Statement): string {
  const { id, currency, part, isLastPart } = statement;
  const created: Element = ['CreDtTm', timestamp(statement.createdAtMs)];
  const balance = (code: string, minor: bigint, atMs: number): Element => [
    'Bal',
    ['Tp', ['CdOrPrtry', ['Cd', code]]],
    [`Amt Ccy="${currency}"`, formatDecimal(money(currency, minor < 0n ? -minor : minor))],
    ['CdtDbtInd', minor < 0n ? 'DBIT' : 'CRDT'],
    ['Dt', ['DtTm', timestamp(atMs)]],
  ];
  const document: Element = [
    `Document xmlns="${NAMESPACE}"`,
    [
      'BkToCstmrStmt',
      ['GrpHdr', ['MsgId', id], created],
      [
        'Stmt',
        ['Id', id],
        ['StmtPgntn', ['PgNb', String(part)], ['LastPgInd', String(isLastPart)]],
        created,
        ['FrToDt', ['FrDtTm', timestamp(statement.fromMs)], ['ToDtTm', timestamp(statement.toMs)]],
        [
          'Acct',
          ['Id', ['Othr', ['Id', statement.account]]],
          ['Ccy', currency],
          ['Ownr', ['Nm', statement.holder]],
          ['Svcr', ['FinInstnId', ['Nm', statement.realm]]],
        ],
        // A balance between two parts is an interim one.
        balance(part === 1 ? 'OPBD' : 'ITBD', statement.openingMinor, statement.fromMs),
        balance(isLastPart ? 'CLBD' : 'ITBD', statement.closingMinor, statement.toMs),
        ...statement.entries.map(entryElement),
        statement.provisional && [
          'AddtlStmtInf',
          'Provisional: entries may still be added to the last few minutes.',
        ],
      ],
    ],
  ];
  return `<?xml version="1.0" encoding="UTF-8"?>\n${render(document, 0)}\n`;
}

function entryElement({
  id,
  type,
  direction,
  amount,
  counterparty,
  reference,
  atMs,
}: LedgerEntry): Element {
  const at: Element = ['DtTm', timestamp(atMs)];
  // A reference holds 35 characters and a line of text 140, so both are cut to fit without loss.
  const lines = reference?.match(/.{1,140}/gsu) ?? [];
  return [
    'Ntry',
    [`Amt Ccy="${amount.currency}"`, formatDecimal(amount)],
    ['CdtDbtInd', direction === 'credit' ? 'CRDT' : 'DBIT'],
    ['Sts', ['Cd', 'BOOK']],
    ['BookgDt', at],
    ['ValDt', at],
    ['AcctSvcrRef', id.slice(0, 32)],
    ['BkTxCd', ['Prtry', ['Cd', type]]],
    (counterparty !== undefined || lines.length > 0) && [
      'NtryDtls',
      [
        'TxDtls',
        counterparty !== undefined && [
          'RltdPties',
          [direction === 'credit' ? 'Dbtr' : 'Cdtr', ['Pty', ['Nm', counterparty]]],
        ],
        lines.length > 0 && ['RmtInf', ...lines.map((line): Element => ['Ustrd', line])],
      ],
    ],
    ['AddtlNtryInf', id],
  ];
}

/** Only the outer levels get a line each, which keeps a long statement small. */
function render([tag, ...content]: Element, depth: number): string {
  const gap = depth < 3 && typeof content[0] !== 'string' ? '\n' : '';
  const inner = content.flatMap((part) =>
    part ? [typeof part === 'string' ? escapeText(part) : render(part, depth + 1)] : [],
  );
  return `<${tag}>${gap}${inner.join(gap)}${gap}</${tag.split(' ')[0]}>`;
}

/** XML 1.0 has no way to write most control characters, so they become U+FFFD. */
function escapeText(text: string): string {
  return text
    .replace(/[^\t\n\r\u0020-\ud7ff\ue000-\ufffd\u{10000}-\u{10ffff}]/gu, '\ufffd')
    .replace(/[&<>\r]/g, (character) => `&#${character.charCodeAt(0)};`);
}
