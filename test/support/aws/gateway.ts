// A stand-in for API Gateway, as a `fetch`. It goes by the template's routes and nothing else.
import { randomUUID } from 'node:crypto';
import { isAllowed } from './iam.js';
import { ACCOUNT, arnOf } from './template.js';

export const accessKeyIn = (authorization = '') => /Credential=([^/]+)\//.exec(authorization)?.[1];

function findRoute(routes, method, path) {
  const fits = ({ RouteKey }) =>
    new RegExp(`^${RouteKey.replace(/[.$]/g, '\\$&').replace(/\{\w+\}/g, '[^/]+')}$`).test(
      `${method} ${path}`,
    );
  const variables = ({ RouteKey }) => RouteKey.split('{').length;
  const [best] = routes.filter(fits).sort((left, right) => variables(left) - variables(right));
  return best ?? routes.find(({ RouteKey }) => RouteKey === '$default');
}

/** An event in the gateway's payload format 2.0. */
export function httpEvent(input, { method = 'GET', headers, body } = {}, authorizer = undefined) {
  const { host, pathname, search } = new URL(input);
  return {
    version: '2.0',
    rawPath: decodeURIComponent(pathname),
    rawQueryString: search.slice(1),
    headers: { ...Object.fromEntries(new Headers(headers)), host },
    body,
    isBase64Encoded: false,
    requestContext: {
      accountId: ACCOUNT,
      domainName: host,
      requestId: randomUUID(),
      stage: '$default',
      http: { method, path: pathname },
      authorizer,
    },
  };
}

/** It trusts the access key id in a signature, which here names a holder of a managed policy. */
export function createGateway(lambda, currentStack) {
  /** The routes that have answered with a success or a redirect. */
  const served = new Set();
  async function fetch(input, init = {}) {
    const stack = currentStack();
    const { method = 'GET' } = init;
    const { pathname } = new URL(input);
    const route = findRoute(
      stack.all('AWS::ApiGatewayV2::Route'),
      method,
      decodeURIComponent(pathname),
    );
    const { RouteKey, ApiId } = route;
    const [stage] = stack.all('AWS::ApiGatewayV2::Stage');
    if ((stage.RouteSettings[RouteKey] ?? stage.DefaultRouteSettings).ThrottlingRateLimit === 0)
      return Response.json({ message: 'Too Many Requests' }, { status: 429 });

    const called = RouteKey === '$default' ? RouteKey : method + pathname;
    const resource = arnOf('execute-api', `${ApiId}/${stage.StageName}/${called}`);
    let authorizer;
    if (route.AuthorizationType === 'AWS_IAM') {
      const name = accessKeyIn(new Headers(init.headers).get('authorization') ?? '');
      const caller = name && stack.holderOf(name);
      // The gateway and a signer need not agree on how anything else in a path is spelt.
      const isPlain = /^[\w.~/-]+$/.test(pathname);
      if (!caller || !isPlain || !isAllowed(caller, { action: 'execute-api:Invoke', resource }))
        return Response.json({ message: 'Forbidden' }, { status: 403 });
      authorizer = { iam: { userArn: caller.arn } };
    }
    const { IntegrationUri, PayloadFormatVersion } = stack
      .all('AWS::ApiGatewayV2::Integration')
      .find(({ Ref }) => route.Target === `integrations/${Ref}`);
    if (PayloadFormatVersion !== '2.0') throw new Error('the rehearsal sends only format 2.0');
    const { statusCode, headers, body, isBase64Encoded } = await lambda.invokeFrom(
      stack,
      'apigateway',
      resource,
      stack.findFunction(IntegrationUri),
      httpEvent(input, init, authorizer),
    );
    if (statusCode < 400) served.add(RouteKey);
    const bytes = Buffer.from(body, isBase64Encoded ? 'base64' : 'utf8');
    return new Response(bytes, { status: statusCode, headers });
  }
  return { fetch, served };
}
