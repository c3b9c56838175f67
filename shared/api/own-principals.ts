// Apart from the schemas of principals, which a function that only asks for these need not build.

/** The service's own joint action authority (paper, 5). */
export const JOINT_AUTHORITY = 'joint-authority';

export function authorityIn(realm: string): string {
  return `${JOINT_AUTHORITY}@${realm}`;
}

/** Whether a principal is one of the service's own, which nobody can enrol or call as. */
export function isReserved(principal: string): boolean {
  return ['root', 'bank', JOINT_AUTHORITY].some((name) => principal.startsWith(`${name}@`));
}
