import { splitBundle } from './bundle.js';
import type { Claims, ClaimsOf, Kind } from './claims.js';
import type { PublicKey } from './keys.js';
import { LIMITS } from './limits.js';
import type { Party } from './party.js';
import { refuse } from './refusal.js';
import { parseToken, type Token } from './token.js';

/** A token with its pointers followed. Branches can share a node. */
export interface TreeNode<K extends Kind = Kind> {
  id: string;
  token: Token;
  claims: ClaimsOf<K>;
  /** The principal that signed, and the key that it signed with. */
  signer: string;
  signerKey: PublicKey;
  /** The signer's certificate. A self-signed certificate has none. */
  certificate?: TreeNode<'certificate'>;
  roles: TreeNode<'role'>[];
  proofs: TreeNode[];
  target?: TreeNode;
  payment?: TreeNode<'guarantee'>;
  depth: number;
}

export interface Tree<K extends Kind = Kind> {
  top: TreeNode<K>;
  /** Each node once, after everything that it points at. */
  nodes: TreeNode[];
}

/** Self-signed certificates that the verifier trusts, by id. */
export type Roots = ReadonlyMap<string, Token>;

export type Relation = 'iss' | 'as' | 'proofs' | 'target' | 'payment';

export function pointersOf(claims: Claims): { relation: Relation; id: string }[] {
  const pointers: { relation: Relation; id: string }[] = [];
  if ('proofs' in claims)
    for (const id of claims.proofs ?? []) pointers.push({ relation: 'proofs', id });
  if ('target' in claims) pointers.push({ relation: 'target', id: claims.target });
  if ('payment' in claims && claims.payment)
    pointers.push({ relation: 'payment', id: claims.payment });
  for (const id of claims.as ?? []) pointers.push({ relation: 'as', id });
  if (claims.iss) pointers.push({ relation: 'iss', id: claims.iss });
  return pointers;
}

export function is<K extends Kind>(node: TreeNode | undefined, kind: K): node is TreeNode<K> {
  return node?.claims.kind === kind;
}

/** Parses a bundle and follows every pointer, visiting each token once. */
export function buildTree(
  bundle: string,
  roots: Roots,
  known?: (text: string) => Token | undefined,
): Tree {
  const tokens = new Map<string, Token>();
  for (const text of splitBundle(bundle)) {
    const token = known?.(text) ?? parseToken(text);
    if (tokens.has(token.id))
      refuse('malformed', 'the bundle repeats a token', { token: token.id });
    tokens.set(token.id, token);
  }

  // Ids are hashes, so no pointer can lead back to its own token.
  const built = new Map<string, TreeNode>();
  const build = (token: Token): TreeNode => {
    const { id, claims } = token;
    const node: TreeNode = {
      id,
      token,
      claims,
      signer: '',
      signerKey: undefined as never,
      certificate: undefined,
      roles: [],
      proofs: [],
      target: undefined,
      payment: undefined,
      depth: 0,
    };
    for (const pointer of pointersOf(claims)) {
      const child = built.get(pointer.id) ?? build(find(token, pointer.relation, pointer.id));
      node.depth = Math.max(node.depth, child.depth + 1);
      attach(node, pointer.relation, child);
    }
    if (node.depth > LIMITS.treeDepth) {
      refuse('too_large', `a tree is at most ${LIMITS.treeDepth} pointers deep`, { token: id });
    }
    const { to, key } = node.certificate?.claims ?? (claims as ClaimsOf<'certificate'>);
    node.signer = to;
    node.signerKey = key;
    built.set(id, node);
    return node;
  };
  const find = (from: Token, relation: Relation, id: string): Token => {
    const token = tokens.get(id) ?? roots.get(id);
    if (token) return token;
    // Roots may be left out of a bundle, so an unknown signer of a certificate is an unknown root.
    return from.claims.kind === 'certificate' && relation === 'iss'
      ? refuse('untrusted_issuer', 'the certificate is from an unknown root', { token: from.id })
      : refuse('missing_proof', `${relation} points at ${id}, which is missing`, {
          token: from.id,
        });
  };

  const [first] = tokens.values();
  const top = build(first as Token);
  for (const id of tokens.keys()) {
    if (!built.has(id))
      refuse('malformed', 'nothing in the tree points at this token', { token: id });
  }
  return { top, nodes: [...built.values()] };
}

function attach(node: TreeNode, relation: Relation, child: TreeNode): void {
  if (relation === 'proofs') node.proofs.push(child);
  else if (relation === 'target') node.target = child;
  else if (relation === 'iss' && is(child, 'certificate')) node.certificate = child;
  else if (relation === 'as' && is(child, 'role')) node.roles.push(child);
  else if (relation === 'payment' && is(child, 'guarantee')) node.payment = child;
  else
    refuse('bad_link', `${relation} may not point at a ${child.claims.kind}`, { token: node.id });
}

export function childrenOf(node: TreeNode): TreeNode[] {
  const children = [...node.proofs];
  if (node.target) children.push(node.target);
  if (node.payment) children.push(node.payment);
  children.push(...node.roles);
  if (node.certificate) children.push(node.certificate);
  return children;
}

/** The nodes of `from` and everything that `follow` leads to, each once. */
export function beneath(
  from: readonly TreeNode[],
  follow: (node: TreeNode) => readonly TreeNode[] = childrenOf,
): TreeNode[] {
  const seen = new Set(from);
  for (const node of seen) for (const child of follow(node)) seen.add(child);
  return [...seen];
}

/** The tree under one node as a bundle. Roots are left out, since verifiers hold them. */
export function bundleOf(top: TreeNode): string {
  return beneath([top])
    .filter((node) => node === top || node.certificate)
    .map((node) => node.token.text)
    .join('~');
}

/** Paper, 4.2: whether a token's signer is the party, or shows a role that the party assigned. */
export function actsAs(node: Pick<TreeNode, 'signer' | 'roles'>, party: Party): boolean {
  let signed = [node];
  let wanted = party;
  while (typeof wanted !== 'string') {
    const { role, by } = wanted;
    signed = [...new Set(signed.flatMap(({ roles }) => roles))].filter(
      ({ claims }) => claims.role === role,
    );
    wanted = by;
  }
  return signed.some(({ signer }) => signer === wanted);
}
