import { graphql, type JobKind } from './graphql';
import type { NeededRole } from './token';

export const CANCEL = graphql('mutation Cancel($id: ID!) { cancelJob(id: $id) { id } }');
export const RETRY = graphql('mutation Retry($id: ID!) { retryJob(id: $id) { id } }');

export const isUnderWay = (state?: string): boolean => state === 'QUEUED' || state === 'RUNNING';

/** The role that may start a kind of job, which is also the role that may cancel and retry it. */
export const roleFor = (kind: JobKind): NeededRole =>
  kind === 'VELOCITIES' || kind === 'DETECTION' ? 'CURATOR' : 'INGEST';
