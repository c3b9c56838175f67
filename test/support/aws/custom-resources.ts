// How CloudFormation calls a custom resource's function, and hears its answer.
import { randomUUID } from 'node:crypto';

/** The call is asynchronous, so Lambda runs a function that fails twice more. */
const RUNS = 3;

export function createCustomResources({ lambda, currentStack, responseUrl }) {
  const physicalIds = new Map();

  async function tell(RequestType, { id, properties }, before = undefined) {
    const event = {
      RequestType,
      RequestId: randomUUID(),
      StackId: 'stack',
      LogicalResourceId: id,
      PhysicalResourceId: RequestType === 'Create' ? undefined : physicalIds.get(id),
      ResponseURL: responseUrl(),
      ResourceProperties: properties,
      OldResourceProperties: before?.properties,
    };
    const target = currentStack().findFunction(properties.ServiceToken);
    let failure;
    for (let runs = 0; runs < RUNS && (runs === 0 || failure); runs++) {
      failure = await lambda.invoke(target, event, resources.timeoutMs).then(
        () => undefined,
        (error) => error,
      );
    }
    const answer = resources.answers.find(({ RequestId }) => RequestId === event.RequestId);
    if (!answer) throw new Error(`${id} never answered`, { cause: failure });
    physicalIds.set(id, answer.PhysicalResourceId);
    if (answer.Status !== 'SUCCESS') throw new Error(answer.Reason);
  }

  const resources = {
    answers: [],
    /** Stands in for the function's own time-out, so that a test need not wait for that. */
    timeoutMs: undefined,
    /** How many answers to lose on their way. */
    answersToLose: 0,
    put: (resource, before) => tell(before ? 'Update' : 'Create', resource, before),
    remove: (resource) => tell('Delete', resource),
    hear({ method, headers }, body) {
      if (method !== 'PUT' || headers['content-type']) return { status: 403 };
      if (resources.answersToLose-- > 0) return { status: 503 };
      resources.answers.push(JSON.parse(body));
      return {};
    },
  };
  return resources;
}
