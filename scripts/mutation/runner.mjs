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

/** Where the instrumented code looks for the active mutant, and counts what it runs. */
const stryker = {};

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

const cpuMs = () => process.cpuUsage().user / 1000;

/** Returns why the test failed, if it did. */
async function failureOf({ run }) {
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
    const tests = [];
    for (const fileName of files) {
      const fileStart = cpuMs();
      for (const { id, name, run } of await testsIn(fileName)) {
        const start = cpuMs();
        stryker.currentTestId = id;
        const failureMessage = await failureOf({ run });
        stryker.currentTestId = undefined;
        spentMs[id] = cpuMs() - start;
        const status = failureMessage ? FAILED : PASSED;
        tests.push({ id, name, fileName, status, failureMessage, timeSpentMs: spentMs[id] });
      }
      spentMs[fileName] = cpuMs() - fileStart;
    }
    writeFileSync(TIMES, JSON.stringify(spentMs));
    readTimes();
    return { status: 'complete', tests, mutantCoverage: stryker.mutantCoverage };
  }

  async function mutantRun(options) {
    const { activeMutant, testFilter, hitLimit, reloadEnvironment } = options;
    const isFresh = reloadEnvironment || !testsIn;
    Object.assign(stryker, { activeMutant: activeMutant.id, hitLimit, hitCount: 0 });
    if (isFresh) testsIn = await reload();
    const failure = await firstFailure(testFilter).catch((error) => ({
      message: `in setting up: ${error}`,
    }));
    stryker.activeMutant = undefined;
    if (stryker.hitCount > hitLimit) return { status: 'timeout', reason: 'Hit limit reached' };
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
