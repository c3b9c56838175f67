export interface Finding {
  kind: string;
  id: string;
  problem: string;
}

export interface AuditReport {
  ok: boolean;
  realm: string;
  /** The ids of the roots that every signature was traced to. */
  roots: string[];
  checked: Record<'records' | 'accounts' | 'entries' | 'cheques' | 'tokens' | 'decisions', number>;
  findings: Finding[];
  /** Totals that kept changing as they were read, and so could not be matched to the last unit. */
  inUse: Finding[];
}
