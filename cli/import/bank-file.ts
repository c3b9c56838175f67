// The transfers in a file from the operator's real bank.
import { lowerCase } from '../../client/input.js';
import type { Money } from '../../shared/saproxy/money.js';
import { AccountId } from '../../shared/saproxy/party.js';
import {
  type DateOrder,
  type Decimal,
  isNothing,
  narrow,
  readAmount,
  readCurrency,
  readDate,
  splitSign,
  wrong,
} from './cells.js';
import type { Item } from './plan.js';
import type { Layout, Row, Sheet } from './sheet.js';

export interface BankFileOptions {
  currency?: string;
  decimal?: Decimal;
  dates?: DateOrder;
  from?: string;
  prefix?: string;
}

export interface Transfer extends Item {
  /** The transfer's own number, which is its deposit's idempotency key. */
  number?: string;
  date?: string;
  amount?: Money;
  reference: string;
  account?: string;
  entry?: string;
}

const words = (text: string): string[] => text.split(' ');

const HEADINGS = {
  number: words(
    'transactionid transferid transactionnumber transfernumber bankreference transactionreference fitid paymentid transfer transaction id number',
  ),
  reference: words(
    'reference paymentreference remittanceinformation narrative description transactiondescription details memo',
  ),
  amount: words('amount transactionamount'),
  credit: words('credit creditamount paidin moneyin'),
  debit: words('debit debitamount paidout moneyout'),
  direction: words(
    'direction creditdebit debitcredit creditdebitindicator debitcreditindicator crdr drcr dc cd inout',
  ),
  type: words('type transactiontype'),
  status: words('status state'),
  currency: words('currency ccy currencycode'),
  date: words('date bookingdate transactiondate postingdate valuedate'),
};

export type BankField = keyof typeof HEADINGS;

export const BANK_FILE: Layout<BankField> = {
  headings: HEADINGS,
  required: [['number'], ['reference'], ['amount', 'credit']],
  amounts: ['amount', 'credit'],
};

const INCOMING = /^(c|cr|crdt|credit|in|incoming)$/i;
const OUTGOING = /^(d|dr|db|dbit|deb|dd|out|outgoing|withdrawal)$|\bdebit\b/i;
const SETTLED =
  /^(|booked|book|posted|cleared|settled|complete|completed|succeeded|successful|success|received|paid)$/i;
const SUMMARY = /^((sub|grand )?totals?|(opening|closing) balance):?$/i;

export function readTransfers(sheet: Sheet<BankField>, options: BankFileOptions): Transfer[] {
  const seen = new Map<string, Transfer>();
  return sheet.rows.map((row) => {
    const transfer = readTransfer(sheet, row, options);
    if (transfer.status !== 'to_do' || !transfer.number) return transfer;
    const first = seen.get(numberKey(transfer.number));
    if (!first) seen.set(numberKey(transfer.number), transfer);
    else if (gistOf(first) === gistOf(transfer))
      return { ...transfer, status: 'left', reason: `repeats row ${first.row}` };
    else
      sheet.wrong(row.row, 'number', `is also that of row ${first.row}, which is another transfer`);
    return transfer;
  });
}

function gistOf({ amount, reference, date }: Transfer): string {
  return JSON.stringify([amount, reference, date]);
}

/** A spreadsheet drops the zeros that start a number, and it is still the same transfer. */
export function numberKey(number: string): string {
  return number.replace(/(?<!\d)0+(?=\d+$)/, '');
}

function readTransfer(
  sheet: Sheet<BankField>,
  row: Row<BankField>,
  options: BankFileOptions,
): Transfer {
  const { cells } = row;
  const transfer: Transfer = {
    row: row.row,
    status: 'to_do',
    reference: cells.reference.replace(/\s+/g, ' '),
  };
  const left = (reason: string): Transfer => ({ ...transfer, status: 'left', reason });
  const isSummary =
    SUMMARY.test(cells.number) ||
    (!cells.number && Object.values(cells).some((cell) => SUMMARY.test(cell)));
  if (isSummary) return left('a total, not a transfer');
  if (row.isShort) {
    sheet.wrong(
      row.row,
      undefined,
      'has fewer cells than there are headings: is the file cut short?',
    );
    return left('cut short');
  }

  const field = sheet.columns.amount
    ? 'amount'
    : isNothing(cells.credit) && cells.debit
      ? 'debit'
      : 'credit';
  if (!isNothing(cells.credit) && !isNothing(cells.debit))
    sheet.wrong(row.row, 'debit', 'a row cannot be both a credit and a debit');
  const isMarkedOutgoing =
    (sheet.columns.direction && sheet.read(row, 'direction', isOutgoing)) ||
    OUTGOING.test(cells.type) ||
    !isNothing(cells.debit);
  const signed = sheet.read(row, field, splitSign);
  const inHeading = /\(([A-Z]{3})\)$/.exec(sheet.columns.amount ?? sheet.columns.credit ?? '')?.[1];
  const currency = cells.currency
    ? sheet.read(row, 'currency', readCurrency)
    : (inHeading ?? options.currency);
  if (options.currency && currency && currency !== options.currency)
    sheet.wrong(row.row, 'currency', `is ${currency}, but --currency is ${options.currency}`);
  if (/0/.test(cells[field]) && isNothing(cells[field])) return left('no money moved');
  if (signed && (currency || !cells.currency))
    transfer.amount = sheet.read(row, field, () =>
      readAmount(signed.unsigned, currency, options.decimal),
    );
  if (isMarkedOutgoing || signed?.isOutgoing) {
    transfer.number = cells.number || undefined;
    return left('outgoing');
  }
  if (!SETTLED.test(cells.status)) return left(`its status is "${cells.status}"`);

  transfer.number = sheet.read(row, 'number', (text) => readNumber(text, options.prefix));
  if (sheet.columns.date)
    transfer.date = sheet.read(row, 'date', (text) => readDate(text, options.dates));
  if (options.from && transfer.date && transfer.date < options.from)
    return left(`before ${options.from}`);
  return transfer;
}

function isOutgoing(text: string): boolean {
  if (INCOMING.test(text)) return false;
  return OUTGOING.test(text) || wrong(text, 'is neither credit nor debit');
}

function readNumber(cell: string, prefix = ''): string {
  const text = narrow(cell).replace(/^'/, '');
  if (
    /^\d([.,]\d+)?e\+\d+$|^\d[.,]\d+e\d+$|^\d+[.,]0+$|^\d{1,3}(,\d{3})+$|^#.*[!?#]$|^(#?n\/a|nan|null|-)$/i.test(
      text,
    )
  )
    wrong(cell, "is not the transfer's number as the bank gave it: use the bank's own file");
  if (!text || !/^[!#-~]([ -~]{0,253}[!-~])?$/.test(prefix + text))
    wrong(cell, 'cannot be a key, which is 1 to 255 ASCII characters');
  return prefix + text;
}

/** The whole words of a reference that could be account ids. Part of a word is never one. */
export function accountIdsIn(reference: string): string[] {
  const found = lowerCase(narrow(reference)).match(/[\p{Script=Latin}\p{M}\d._-]+/gu) ?? [];
  const spellings = found.flatMap((word) => [word, word.replace(/^[._-]+|[._-]+$/g, '')]);
  return [...new Set(spellings)].filter((word) => AccountId.safeParse(word).success);
}
