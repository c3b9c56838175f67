// Sends a recent request again with one member spoilt. The network fails the run on any 500.

/** No member of any request may be one of these. */
const JUNK = [null, [[null]], { '\0': {} }, -1.5];

function placesIn(value) {
  if (typeof value !== 'object' || value === null) return [];
  return Object.keys(value).flatMap((name) => [{ owner: value, name }, ...placesIn(value[name])]);
}

/** Changes one character of a bundle's top token, so that its signature cannot hold. */
function forged(bundle, share) {
  const at = Math.floor(share * bundle.split('~')[0].length);
  return bundle.slice(0, at) + (bundle[at] === 'A' ? 'B' : 'A') + bundle.slice(at + 1);
}

export const garbleOperations = {
  garble: {
    choose({ world, random }) {
      const request = random.pick(world.network.recent);
      const body = JSON.parse(request.body);
      const place = random.pick(placesIn(body));
      if (!place) return undefined;
      const { owner, name } = place;
      owner[name] = name === 'bundle' ? forged(owner[name], random.next()) : random.pick(JUNK);
      // In a PATCH, null clears a member.
      if (request.method === 'PATCH') owner[name] ??= [];
      return { ...request, body: JSON.stringify(body) };
    },
    async perform({ world, unique }, { url, headers, ...request }) {
      const init = { ...request, headers: { ...headers, 'idempotency-key': unique('garbled') } };
      const response = await world.network.fetchFor()(url, init);
      // An inspection answers 200, and says why the bundle would be refused.
      return { refused: !response.ok || 'refusal' in (await response.json()) };
    },
  },
};
