/** Scripts branch on these, so they are a contract. */
export const EXIT = {
  done: 0,
  /** The bank or the verifier said no. */
  refused: 1,
  /** The command, a file or a setting is wrong. */
  badInput: 2,
  /** The bank gave no answer, so the outcome may be unknown. */
  unavailable: 3,
  /** The cheque is written, and waits for consents. */
  waiting: 4,
  /** A fault of ours, numbered as in sysexits.h. */
  fault: 70,
} as const;

/** Something that the person at the terminal can put right. It is shown as one line, with no stack. */
export class Failure extends Error {
  override readonly name = 'Failure';
  readonly exitCode: number;

  constructor(message: string, options: ErrorOptions & { exitCode?: number } = {}) {
    super(message, options);
    this.exitCode = options.exitCode ?? EXIT.badInput;
  }
}
