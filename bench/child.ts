// Runs a Node process of its own, for a measure that needs a cold start, a flag or a memory reading.
import { execFile } from 'node:child_process';
import { promisify } from 'node:util';
import type { Figure } from './figure.js';

export interface Finished {
  stdout: string;
  elapsedMs: number;
  peakMegabytes: number;
}

/** Linux hands a parent's `maxRSS` on to its child, so there the kernel's other count is read. */
const REPORT_PEAK = `data:text/javascript,${encodeURIComponent(`
const { readFileSync, writeSync } = process.getBuiltinModule('node:fs');
process.on('exit', () => {
  const status = process.platform === 'linux' && readFileSync('/proc/self/status', 'utf8');
  writeSync(2, '\\npeak ' + (status ? /VmHWM:\\s*(\\d+)/.exec(status)[1] : process.resourceUsage().maxRSS));
});
`)}`;

/** Rejects if the process fails. */
export async function runNode(args: string[], env: Record<string, string> = {}): Promise<Finished> {
  const startedMs = performance.now();
  const { stdout, stderr } = await promisify(execFile)(
    process.execPath,
    ['--import', REPORT_PEAK, ...args],
    { env: { ...childEnvironment(), ...env } },
  ).catch((failure: { stdout: string; stderr: string }) => {
    throw new Error(`a process of the benchmark failed:\n${failure.stdout}${failure.stderr}`);
  });
  const peakKibibytes = Number(/peak (\d+)$/.exec(stderr)?.[1]);
  return {
    stdout,
    elapsedMs: performance.now() - startedMs,
    peakMegabytes: (peakKibibytes * 1024) / 1e6,
  };
}

/** The caller's own AWS profile, endpoints and credentials must not reach a child. */
export function childEnvironment(): NodeJS.ProcessEnv {
  const harmless = Object.entries(process.env).filter(
    ([name]) => !/^(AWS|COUNTERSIGN)_/.test(name),
  );
  return { ...Object.fromEntries(harmless), ...OFFLINE };
}

/** With these, no AWS client looks for anything beyond this machine. */
export const OFFLINE = {
  AWS_EC2_METADATA_DISABLED: 'true',
  AWS_REGION: 'local',
  AWS_SDK_JS_NODE_VERSION_SUPPORT_WARNING_DISABLED: 'true',
} as const;

/** A child's result is the last line that it prints, as JSON. */
export function resultOf<T>({ stdout }: Finished): T {
  return JSON.parse(stdout.trimEnd().split('\n').at(-1) ?? '');
}

/** Runs a measure's `inChild` under Node's `flags`. */
export async function figuresFromChild(moduleUrl: string, flags: string[]): Promise<Figure[]> {
  const script = `console.log(JSON.stringify(await (await import(${JSON.stringify(moduleUrl)})).inChild()))`;
  return resultOf(
    await runNode([
      ...flags,
      '--import',
      import.meta.resolve('tsx'),
      '--input-type=module',
      '--eval',
      script,
    ]),
  );
}
