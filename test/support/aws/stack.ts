// What a template would make: each resource with its real names, and its properties worked out.
import { randomUUID } from 'node:crypto';
import { ACCOUNT, arnOf, REGION, resolve } from './template.js';

const ATTRIBUTES = {
  'AWS::DynamoDB::Table': (name) => ({
    Arn: arnOf('dynamodb', `table/${name}`),
    StreamArn: streamArnOf(name),
  }),
  'AWS::IAM::Role': (name, { Path }) => ({ Arn: arnOf('iam', `role${Path}${name}`) }),
  'AWS::KMS::Key': (name) => ({ Arn: arnOf('kms', `key/${name}`) }),
  'AWS::Lambda::Function': (name) => ({ Arn: arnOf('lambda', `function:${name}`) }),
  'AWS::Logs::LogGroup': (name) => ({ Arn: arnOf('logs', `log-group:${name}:*`) }),
  'AWS::Events::Rule': (name) => ({ Arn: arnOf('events', `rule/${name}`) }),
  'AWS::CloudWatch::Alarm': (name) => ({ Arn: arnOf('cloudwatch', `alarm:${name}`) }),
  // The SDK sends to a queue's own URL.
  'AWS::SQS::Queue': (name, _, endpoint) => ({
    Ref: `${endpoint}/${ACCOUNT}/${name}`,
    Arn: arnOf('sqs', name),
    QueueName: name,
  }),
  'AWS::ApiGatewayV2::DomainName': (name, { DomainName }) => ({
    Ref: DomainName,
    RegionalDomainName: `d-${name}.execute-api.${REGION}.aws.test`,
  }),
  'AWS::ApiGatewayV2::Api': (name) => ({
    ApiEndpoint: `https://${name}.execute-api.${REGION}.aws.test`,
  }),
};

export const streamArnOf = (table) => arnOf('dynamodb', `table/${table}/stream/latest`);

/** The logical ids that a resource names, or says that it depends on. */
export function dependenciesOf({ Properties = {}, DependsOn = [] }) {
  const ids = new Set([DependsOn].flat());
  resolve(Properties, (id) => ids.add(id) && new Proxy({}, { get: () => '' }));
  return [...ids];
}

/** A resource as it would be among `others`. It keeps its name while its logical id stays. */
export function resourceFrom(id, { Type, Properties = {}, DeletionPolicy }, others, endpoint) {
  const name = others.get(id)?.name ?? randomUUID();
  const properties = resolve(Properties, (other) => others.get(other).attributes);
  const attributes = { Ref: name, ...ATTRIBUTES[Type]?.(name, properties, endpoint) };
  return { id, name, Type, DeletionPolicy, properties, attributes };
}

/** The whole stack at once, for a test that runs nothing. */
export function planStack({ Resources, Outputs }) {
  const resources = new Map();
  const add = (id) => {
    if (resources.has(id)) return;
    dependenciesOf(Resources[id]).forEach(add);
    resources.set(id, resourceFrom(id, Resources[id], resources, 'http://127.0.0.1'));
  };
  Object.keys(Resources).forEach(add);
  return describeStack(
    new Map(Object.keys(Resources).map((id) => [id, resources.get(id)])),
    Outputs,
  );
}

/** Ways to look at resources, as they stand now. */
export function describeStack(live, outputs = {}) {
  const resources = new Map(live);
  const byType = {};
  const all = (type) => {
    byType[type] ??= [...resources.values()]
      .filter(({ Type }) => Type === type)
      .map(({ id, attributes, properties }) => ({ id, ...attributes, ...properties }));
    return byType[type];
  };
  const policies = all('AWS::IAM::Policy');
  const roles = all('AWS::IAM::Role').map(({ Ref, Arn }) => ({
    arn: Arn,
    statements: policies
      .filter(({ Roles }) => Roles.includes(Ref))
      .flatMap(({ PolicyDocument }) => PolicyDocument.Statement),
  }));
  const functions = all('AWS::Lambda::Function').map((each) => {
    const name = each.Description.replace('Countersign: ', '');
    return { ...each, name, role: { name, ...roles.find(({ arn }) => arn === each.Role) } };
  });
  const output = (start) =>
    resolve(
      Object.entries(outputs).find(([id]) => id.startsWith(start))[1].Value,
      (id) => resources.get(id).attributes,
    );
  return {
    all,
    functions,
    output,
    /** By the handler's name, the function's name or its ARN. */
    findFunction: (wanted) =>
      functions.find(({ name, Ref, Arn }) => [name, Ref, Arn].includes(wanted)),
    /** Someone outside the stack who has been given one of its managed policies. */
    holderOf(name) {
      const { PolicyDocument } = all('AWS::IAM::ManagedPolicy').find(({ id }) =>
        id.startsWith(`${name}Policy`),
      );
      return { name, arn: arnOf('iam', `user/${name}`), statements: PolicyDocument.Statement };
    },
  };
}
