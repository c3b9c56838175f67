// Runs each function's staged bundle in a process of its own, with the template's settings.
import { fork } from 'node:child_process';
import { randomUUID } from 'node:crypto';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import { fileURLToPath } from 'node:url';
import { isLike } from './iam.js';
import { nodeOfVersion } from './node.js';
import { arnOf, REGION } from './template.js';

const RUNTIME = fileURLToPath(new URL('runtime.mjs', import.meta.url));
const MAX_ENVIRONMENT_BYTES = 4096;

/** `world` is what every process is told with each call: how far ahead its clock is, and DNS. */
export function createLambda({ iam, outdir, endpoint, internetPort, world }) {
  const running = new Map();
  const logs = [];

  function start({ name, Code, Handler, Runtime, Environment, Ref }) {
    if (JSON.stringify(Environment.Variables).length > MAX_ENVIRONMENT_BYTES)
      throw new Error(`the environment of ${name} is too large for Lambda`);
    const major = /^nodejs(\d+)\.x$/.exec(Runtime)[1];
    const [module, exported] = Handler.split('.');
    const file = join(outdir, `asset.${Code.S3Key.replace('.zip', '')}`, `${module}.mjs`);
    const child = fork(RUNTIME, [file, exported, internetPort], {
      execPath: nodeOfVersion(major),
      execArgv: [],
      silent: true,
      env: {
        ...Environment.Variables,
        AWS_REGION: REGION,
        AWS_ENDPOINT_URL: endpoint,
        AWS_EC2_METADATA_DISABLED: 'true',
        // This is how the stand-ins know who is calling.
        AWS_ACCESS_KEY_ID: Ref,
        AWS_SECRET_ACCESS_KEY: 'rehearsal',
      },
    });
    const keep = (line) =>
      logs.push(line[0] === '{' ? { name, ...JSON.parse(line) } : { name, line });
    createInterface(child.stderr).on('line', keep);
    const lines = createInterface(child.stdout)[Symbol.asyncIterator]();
    const nextAnswer = async () => {
      for (;;) {
        const { value, done } = await lines.next();
        if (done) throw new Error(`${name} ended: ${JSON.stringify(logs.slice(-20))}`);
        if (value.startsWith('{"answer":')) return JSON.parse(value).answer;
        keep(value);
      }
    };
    const instance = { child, nextAnswer };
    instance.idle = nextAnswer().then(({ result }) => {
      if (!result.startsWith(`${major}.`)) throw new Error(`${name} is on Node.js ${result}`);
    });
    return instance;
  }

  /** Rejects as the handler did. A process takes one call at a time, as on Lambda. */
  async function invoke(target, event, timeoutMs = target.Timeout * 1000) {
    const resource = arnOf('logs', `log-group:${target.LoggingConfig.LogGroup}:log-stream:any`);
    for (const action of ['logs:CreateLogStream', 'logs:PutLogEvents'])
      iam.check(target.role, { action, resource });
    const version = JSON.stringify([target.Ref, target.Code, target.Environment]);
    if (running.get(target.name)?.version !== version) {
      running.get(target.name)?.child.kill();
      running.set(target.name, Object.assign(start(target), { version }));
    }
    const instance = running.get(target.name);
    const context = { awsRequestId: randomUUID(), functionName: target.Ref };
    instance.idle = instance.idle.then(() => {
      instance.child.send({ event, context, timeoutMs, ...world });
      return instance.nextAnswer();
    });
    const { result, error } = await instance.idle;
    if (error !== undefined) throw new Error(error);
    return result;
  }

  return {
    logs,
    invoke,
    /** As `invoke`, for a service that needs the function's own permission to call it. */
    invokeFrom(stack, service, sourceArn, target, event) {
      const isPermitted = stack
        .all('AWS::Lambda::Permission')
        .some(
          ({ FunctionName, Principal, SourceArn }) =>
            FunctionName === target.Arn &&
            Principal === `${service}.amazonaws.com` &&
            isLike(SourceArn, sourceArn),
        );
      if (!isPermitted) throw new Error(`${sourceArn} may not invoke ${target.name}`);
      return invoke(target, event);
    },
    stop() {
      for (const { child } of running.values()) child.kill();
    },
  };
}
