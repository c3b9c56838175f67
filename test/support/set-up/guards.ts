// Fails a whole run in which some guard never fired. A guard is a call of `refuse`, or of another
// function that never returns, such as `noSuchToken`. Guards are marked only as vitest loads them.
import { readdirSync, readFileSync } from 'node:fs';
import { posix } from 'node:path';
import { fileURLToPath } from 'node:url';

const NEVER_RETURNS =
  /(export )?(?:function|const) (\w+)(?: = )?\((?:[^()]|\([^()]*\))*\): never\b/g;
const COMMENT_OR_CALL = /^\s*(?:\/\/|\/?\*).*|(?<![\w.]|function )(\w+)\(/gm;

/** Marks the guards in a file, and lists their places. `shared` is declared in other files. */
function mark(file, text, shared) {
  const names = [...shared, ...text.matchAll(NEVER_RETURNS)].map(([, , name]) => name);
  const places = [];
  const code = text.replace(COMMENT_OR_CALL, (match, name, at) => {
    if (!names.includes(name)) return match;
    const lines = text.slice(0, at).split('\n');
    places.push(`${file}:${lines.length}:${lines.at(-1).length + 1}`);
    return `(globalThis.firedGuards?.add('${places.at(-1)}'), ${name})(`;
  });
  return { code, places };
}

/** A plug-in for one project. What other projects' tests fire does not count. */
export function everyGuardFires(folders) {
  const sources = new Map(
    folders
      .flatMap((top) => readdirSync(top, { recursive: true }).map((name) => `${top}/${name}`))
      .filter((file) => file.endsWith('.ts'))
      .map((file) => [file.replaceAll('\\', '/'), readFileSync(file, 'utf8')]),
  );
  const shared = [...sources.values()]
    .flatMap((text) => [...text.matchAll(NEVER_RETURNS)])
    .filter(([, isExported]) => isExported);
  let root;

  async function check(project, modules) {
    const ran = modules.filter((each) => each.project === project);
    const { testFiles } = await project.globTestFiles();
    if (ran.length < testFiles.length || project.globalConfig.testNamePattern) return;
    const tests = ran.flatMap(({ children }) => [...children.allTests()]);
    const fired = new Set(tests.flatMap((test) => test.meta().firedGuards ?? []));
    const guards = [...sources].flatMap(([file, text]) => mark(file, text, shared).places);
    const silent = guards.filter((place) => !fired.has(place));
    for (const place of silent) console.error(`No test makes the guard at ${place} fire`);
    console.log(`${guards.length - silent.length} of ${guards.length} guards fired`);
    if (silent.length > 0) process.exitCode = 1;
  }

  return {
    name: 'every-guard-fires',
    enforce: 'pre',
    configureVitest({ vitest, project }) {
      root = project.config.root;
      project.config.setupFiles.push(fileURLToPath(new URL('fired-guards.ts', import.meta.url)));
      vitest.config.reporters.push({
        onTestRunEnd: (modules, _errors, reason) => reason === 'passed' && check(project, modules),
      });
    },
    transform(text, id) {
      const file = posix.relative(root, id);
      return sources.has(file) ? { code: mark(file, text, shared).code, map: null } : undefined;
    },
  };
}
