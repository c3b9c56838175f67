// IAM's rules within one account, for the parts of its language that the stack uses.
import { arnOf } from './template.js';

const list = (value) => [value ?? []].flat();

export function isLike(pattern, text) {
  const source = pattern.replace(/[.+^${}()|[\]\\]/g, '\\$&').replaceAll('*', '.*');
  return new RegExp(`^${source.replaceAll('?', '.')}$`, 's').test(text);
}

const anyLike = (patterns, text) => list(patterns).some((pattern) => isLike(pattern, text));

/** Each takes what the policy wants and the request's values, of which there may be none. */
const OPERATORS = {
  StringEquals: (wanted, [value]) => list(wanted).includes(value),
  StringEqualsIfExists: (wanted, [value]) => value === undefined || list(wanted).includes(value),
  StringLike: (wanted, [value]) => value !== undefined && anyLike(wanted, value),
  ArnLike: (wanted, [value]) => anyLike(wanted, value),
  ArnNotLike: (wanted, [value]) => !anyLike(wanted, value),
  'ForAllValues:StringLike': (wanted, values) => values.every((value) => anyLike(wanted, value)),
  'ForAnyValue:StringLike': (wanted, values) => values.some((value) => anyLike(wanted, value)),
};

function fits({ Action, NotAction, Resource, Condition = {} }, { action, resource }, context) {
  if (NotAction ? anyLike(NotAction, action) : !anyLike(Action, action)) return false;
  return (
    anyLike(Resource, resource) &&
    Object.entries(Condition).every(([operator, tests]) => {
      if (!OPERATORS[operator]) throw new Error(`the rehearsal does not know ${operator}`);
      return Object.entries(tests).every(([key, wanted]) =>
        OPERATORS[operator](wanted, list(context[key])),
      );
    })
  );
}

/**
 * Any denial wins. Otherwise the caller's own policy decides, except for a KMS key: there the key's
 * policy must name the caller, or else name the account and so leave it to the caller's policy.
 */
export function isAllowed(caller, request) {
  const context = { ...request.context, 'aws:PrincipalArn': caller.arn };
  const fitting = (statements) => statements.filter((each) => fits(each, request, context));
  const own = fitting(caller.statements);
  const naming = (...principals) =>
    fitting(request.keyPolicy?.Statement ?? []).filter(({ Principal }) =>
      list(Principal.AWS).some((each) => principals.includes(each)),
    );
  const [direct, delegated] = [naming(caller.arn, '*'), naming(arnOf('iam', 'root'))];
  if ([...own, ...direct, ...delegated].some(({ Effect }) => Effect === 'Deny')) return false;
  if (!request.keyPolicy) return own.length > 0;
  return direct.length > 0 || (delegated.length > 0 && own.length > 0);
}

export function tagContext(prefix, tags) {
  return Object.fromEntries(Object.entries(tags).map(([name, value]) => [prefix + name, value]));
}

/** An error as an AWS service would answer it. */
export class AwsError extends Error {
  constructor(name, message) {
    super(message);
    this.name = name;
  }
}

/** Checks requests, and keeps a record of each. */
export function createIam() {
  const allowed = [];
  const denied = [];
  return {
    allowed,
    denied,
    check(caller, request) {
      if (isAllowed(caller, request)) return void allowed.push({ caller, ...request });
      denied.push(`${caller.name} may not ${request.action}`);
      throw new AwsError('AccessDeniedException', `${denied.at(-1)} on ${request.resource}`);
    },
  };
}
