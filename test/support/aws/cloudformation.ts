// A stand-in for CloudFormation: one resource at a time, in dependency order, with rollback.
import { isDeepStrictEqual } from 'node:util';
import { dependenciesOf, describeStack, resourceFrom } from './stack.js';

const isCustom = ({ Type }) => Type.startsWith('Custom::');

/** Changing one of these makes AWS replace the resource, and a bank would not survive that. */
const FIXED = {
  'AWS::DynamoDB::Table': ['TableName', 'KeySchema'],
  'AWS::IAM::Role': ['RoleName', 'Path'],
  'AWS::KMS::Key': ['KeySpec', 'KeyUsage'],
  'AWS::ApiGatewayV2::Api': ['ProtocolType'],
};

/** The least kind order that AWS could choose: all that need not wait for a custom resource go first. */
function inOrder({ Resources }) {
  const waiting = new Map(
    Object.entries(Resources).map(([id, each]) => [id, dependenciesOf(each)]),
  );
  const order = [];
  while (waiting.size > 0) {
    const ready = [...waiting.keys()].filter(
      (id) => !waiting.get(id).some((on) => waiting.has(on)),
    );
    if (ready.length === 0) throw new Error(`a circle among ${[...waiting.keys()]}`);
    const plain = ready.filter((id) => !isCustom(Resources[id]));
    for (const id of plain.length > 0 ? plain : ready) {
      order.push(id);
      waiting.delete(id);
    }
  }
  return order;
}

/**
 * `providerOf` gives the `put` and `remove` of a resource whose type has an effect of its own. The
 * other stand-ins read `stack`, which shows each change as soon as it is made.
 */
export function createCloudFormation({ providerOf, endpoint }) {
  const live = new Map();
  /** The last template that was deployed whole. */
  let settled = { Resources: {} };

  function set(id, resource) {
    if (resource) live.set(id, resource);
    else live.delete(id);
    cloudFormation.stack = describeStack(live, settled.Outputs);
  }

  async function apply(template, { failAt, afterEach }) {
    for (const id of inOrder(template)) {
      const before = live.get(id);
      const resource = resourceFrom(id, template.Resources[id], live, endpoint);
      if (before && isDeepStrictEqual(before.properties, resource.properties)) {
        // Its deletion policy may still have changed.
        live.set(id, resource);
        continue;
      }
      if (failAt?.(resource)) throw new Error(`AWS refused ${id}`);
      for (const name of (before && FIXED[resource.Type]) ?? []) {
        if (!isDeepStrictEqual(before.properties[name], resource.properties[name]))
          throw new Error(`${id} would be replaced, since its ${name} changes`);
      }
      // A resource that fails counts as changed, so a rollback reaches it too.
      set(id, resource);
      await providerOf(resource)?.put(resource, before);
      await afterEach?.(resource);
    }
  }

  /** Removes what `from` has and `to` lacks, last first. Only now do old keys and routes go. */
  async function cleanUp(from, to, { isRollback }) {
    for (const id of inOrder(from).reverse()) {
      const resource = live.get(id);
      if (!resource || id in to.Resources) continue;
      const policy = resource.DeletionPolicy;
      if (policy === 'Retain' || (policy === 'RetainExceptOnCreate' && !isRollback))
        cloudFormation.retained.push(resource);
      else await providerOf(resource)?.remove?.(resource);
      set(id, undefined);
    }
  }

  const cloudFormation = {
    stack: describeStack(live),
    /** What has left the stack, and is still in the account. */
    retained: [],
    /**
     * Creates or updates the stack, or else rolls back and rejects with the cause. `failAt` picks a
     * resource for AWS to refuse. `afterEach` follows every change, those of a rollback too.
     */
    async deploy(template, { failAt, afterEach } = {}) {
      const previous = settled;
      try {
        await apply(template, { failAt, afterEach });
      } catch (failure) {
        try {
          await apply(previous, { afterEach });
          await cleanUp(template, previous, { isRollback: true });
        } catch (cause) {
          throw new Error(`the rollback failed: ${cause.message}`, { cause });
        }
        throw failure;
      }
      settled = template;
      await cleanUp(previous, template, { isRollback: false });
      cloudFormation.stack = describeStack(live, settled.Outputs);
    },
    destroy: () => cloudFormation.deploy({ Resources: {} }),
  };
  return cloudFormation;
}
