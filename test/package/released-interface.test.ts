// What programs and scripts written against version 0.1.0 can rely on. The fixture only ever grows.
import { expect, it } from 'vitest';
import { createProgram } from '../../cli/program.js';
import { createClient, createOperator } from '../../client/index.js';
import released from '../fixtures/released-interface.json' with { type: 'json' };
import { openBank } from '../support/bank.js';

const missing = (wanted, found) => wanted.filter((name) => !found.includes(name));

function commandsOf(command, path = command.name()) {
  return [
    [path, command.options.map(({ flags }) => flags)],
    ...command.commands.flatMap((child) => commandsOf(child, `${path} ${child.name()}`)),
  ];
}

it('has every released command and flag', () => {
  const listed = (commands) =>
    commands.flatMap(([path, flags]) => [path, ...flags.map((flag) => `${path} ${flag}`)]);
  const wanted = listed(Object.entries(released.commands));
  expect(missing(wanted, listed(commandsOf(createProgram())))).toEqual([]);
});

it('has every released route', async () => {
  const { routes } = (await openBank()).app;
  const found = routes.map(({ method, path }) => `${method} ${path}`);
  expect(missing(released.routes, found)).toEqual([]);
});

it('has every released method of the client and the operator', () => {
  const url = 'http://127.0.0.1';
  const { client, operator } = released.methods;
  expect(missing(client, Object.keys(createClient({ url })))).toEqual([]);
  expect(missing(operator, Object.keys(createOperator({ url, operatorKey: 'key' })))).toEqual([]);
});
