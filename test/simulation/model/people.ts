// Each rule lists its reasons to refuse, and returns what a success must answer and change.
export const peopleRules = {
  enrol:
    (m, { name }) =>
    ({ certificate, replacements }) => {
      m.set(m.keys, { [certificate]: { revoked: false } });
      m.set(m.people, { [name]: { name, certificate, roles: [] } });
      m.tell('principal.certified', name, name);
      peopleRules.replaceApiKey(m, { name })({ replacements });
    },

  replaceApiKey:
    (m, { name }) =>
    ({ replacements, oldKey = 'unauthenticated' }) => {
      m.expect(oldKey, 'unauthenticated');
      for (let count = 0; count < replacements; count++)
        m.tell('principal.api_key_replaced', name, name);
    },

  recertify(m, { name, rotate }) {
    const person = m.people[name];
    if (!rotate) m.checkCanSign(name);
    return ({ certificate }) => {
      m.set(m.keys, { [certificate]: rotate ? { revoked: false } : m.keys[person.certificate] });
      m.set(person, { certificate });
      m.tell('principal.certified', name, name);
    };
  },

  revokeKey(m, { name, certificate, bySelf }) {
    if (bySelf) m.checkCanSign(name);
    return () => {
      if (m.keys[certificate].revoked) return;
      m.set(m.keys[certificate], { revoked: m.round.number });
      m.tell('token.revoked', certificate, name);
    };
  },

  /** What the bank promised under its old key still stands, but no new token can rest on it. */
  replaceBankKey: (m) => () => m.set(m, { bankKeyReplacedIn: m.round.number }),

  readPerson:
    (m, { name }) =>
    ({ certificate, status }) => {
      m.expect(certificate, m.people[name].certificate);
      m.expect(status, m.keys[certificate].revoked ? 'revoked' : 'active');
    },

  setWebhook:
    (m, { name, url }) =>
    () =>
      m.set(m.people[name], { url }),

  readWebhook(m, { name }) {
    m.refuse(!m.people[name].url, 'not_found');
    return ({ url }) => m.expect(url, m.people[name].url);
  },

  garble: (m) => (answer) => m.expect(answer, { refused: true }),

  /** What the feeds hold is judged at the end, against `changes` and `told`. */
  readEvents: () => () => {},
};
