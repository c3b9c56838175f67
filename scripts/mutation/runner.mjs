// Runs the tests for Stryker in one process. Its vitest runner starts a worker for each mutant,
// which costs many times what the test that kills it does.
import { existsSync, readFileSync, writeFileSync } from 'node:fs';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { build } from 'esbuild';

/** These are in Stryker's sandbox, which is the working folder once this file has loaded. */
const [BUNDLE, TIMES] = ['bundle.mjs', 'times.json'];
const COLLECT = fileURLToPath(new URL('collect.mjs', import.meta.url));
const SLOW_MS = 30;
const [PASSED, FAILED] = [0, 1];

const cpuMs = () => process.cpuUsage().user / 1000;

let active;
let steps = 0;
let deadlineMs = Number.POSITIVE_INFINITY;
let isOverdue = false;

/** The instrumented code asks this for the active mutant at each step, so it can end a runaway. */
const stryker = {
  get activeMutant() {
    if (++steps % 65_536 === 0) isOverdue = active !== undefined && cpuMs() > deadlineMs;
    if (isOverdue) throw new Error('the test has run for too long');
    return active;
  },
};

async function bundle(files) {
  const loaders = files.map((file) => `'${file}': () => import('./${file}')`);
  const standIn = ({ importer }) => (importer === COLLECT ? undefined : { path: COLLECT });
  await build({
    stdin: {
      contents: `export { collect } from ${JSON.stringify(COLLECT)}; export const load = {${loaders}};`,
      resolveDir: process.cwd(),
    },
    plugins: [{ name: 'vitest', setup: (on) => on.onResolve({ filter: /^vitest$/ }, standIn) }],
    absWorkingDir: process.cwd(),
    bundle: true,
    packages: 'external',
    platform: 'node',
    format: 'esm',
    outfile: BUNDLE,
  });
}

let copies = 0;

/** Loads the code afresh. Returns a function that gives a file's tests, and sets them up once. */
async function reload() {
  const { collect, load } = await import(`${pathToFileURL(BUNDLE)}?${copies++}`);
  const loaded = new Map();
  return async (file) => {
    if (!loaded.has(file)) loaded.set(file, await collect(load[file]));
    return loaded
      .get(file)
      .map((test, index) => ({ ...test, id: `${file}#${index}`, fileName: file }));
  };
}

/** What each test and each file took in the first run. */
let spentMs = {};

function allowTimeFor(testOrFile) {
  deadlineMs = cpuMs() + 2000 + 10 * (spentMs[testOrFile] ?? 0);
}

/** Returns why the test failed, if it did. */
async function failureOf({ id, run }) {
  allowTimeFor(id);
  try {
    await run();
    return undefined;
  } catch (error) {
    return String(error).slice(0, 200);
  }
}

function createRunner({ pureTests }) {
  const files = [...pureTests];
  let testsIn;
  let lastKiller;

  /** Neighbouring mutants tend to die by one test, so it goes first. Slow tests go last. */
  async function firstFailure(wanted) {
    const costMs = ({ id }) => (id === lastKiller ? -1 : spentMs[id]);
    const inTurn = async function* () {
      const slow = [];
      for (const file of files.filter(
        (each) => wanted?.some((id) => id.startsWith(each)) ?? true,
      )) {
        allowTimeFor(file);
        const tests = (await testsIn(file)).filter(({ id }) => wanted?.includes(id) ?? true);
        tests.sort((a, b) => costMs(a) - costMs(b));
        slow.push(...tests.filter((test) => costMs(test) > SLOW_MS));
        yield* tests.filter((test) => costMs(test) <= SLOW_MS);
      }
      yield* slow;
    };
    for await (const test of inTurn()) {
      const message = await failureOf(test);
      if (!message) continue;
      lastKiller = test.id;
      files.unshift(...files.splice(files.indexOf(test.fileName), 1));
      return { test, message };
    }
    return undefined;
  }

  async function init() {
    await bundle(files);
    if (existsSync(TIMES)) readTimes();
  }

  function readTimes() {
    spentMs = JSON.parse(readFileSync(TIMES, 'utf8'));
    files.sort((a, b) => spentMs[a] - spentMs[b]);
  }

  async function dryRun() {
    testsIn = await reload();
    // What runs only once must be seen to run in setting up, so every file is set up first.
    for (const fileName of files) {
      const start = cpuMs();
      await testsIn(fileName);
      spentMs[fileName] = cpuMs() - start;
    }
    const tests = [];
    for (const fileName of files) {
      for (const { id, name, run } of await testsIn(fileName)) {
        const start = cpuMs();
        stryker.currentTestId = id;
        const failureMessage = await failureOf({ run });
        stryker.currentTestId = undefined;
        spentMs[id] = cpuMs() - start;
        spentMs[fileName] += spentMs[id];
        const status = failureMessage ? FAILED : PASSED;
        tests.push({ id, name, fileName, status, failureMessage, timeSpentMs: spentMs[id] });
      }
    }
    writeFileSync(TIMES, JSON.stringify(spentMs));
    readTimes();
    return { status: 'complete', tests, mutantCoverage: stryker.mutantCoverage };
  }

  async function mutantRun(options) {
    const { activeMutant, testFilter, hitLimit, reloadEnvironment } = options;
    const isFresh = reloadEnvironment || !testsIn;
    active = activeMutant.id;
    Object.assign(stryker, { hitLimit, hitCount: 0 });
    allowTimeFor('loading');
    if (isFresh) testsIn = await reload();
    const failure = await firstFailure(testFilter).catch((error) => ({
      message: `in setting up: ${error}`,
    }));
    const ranAway = isOverdue || stryker.hitCount > hitLimit;
    [active, isOverdue] = [undefined, false];
    if (ranAway) return { status: 'timeout' };
    if (!failure) return { status: 'survived' };
    const { test, message } = failure;
    // An earlier mutant may have spoilt what the tests share. Then the test fails without this one.
    if (!isFresh && (!test || (await failureOf(test))))
      return mutantRun({ ...options, reloadEnvironment: true });
    return { status: 'killed', killedBy: test ? [test.id] : [], failureMessage: message };
  }

  globalThis.__stryker__ = stryker;
  const capabilities = () => ({ reloadEnvironment: true });
  return { capabilities, init, dryRun, mutantRun };
}
createRunner.inject = ['options'];

export const strykerPlugins = [{ kind: 'TestRunner', name: 'in-process', factory: createRunner }];

export const strykerValidationSchema = { properties: { pureTests: { type: 'array' } } };
