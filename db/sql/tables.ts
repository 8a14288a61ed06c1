import type { Generated } from 'kysely';
import type { ErrorCode } from '../../errors/codes.js';
import type { EarthEstimate } from '../../geodesy/coordinates/earth-estimate.js';
import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { Earthquake } from '../../geodesy/stations/earthquake.js';
import type { JumpCause, JumpKind, ReviewStatus } from '../../geodesy/stations/jump.js';

export const ROLES = ['reader', 'curator', 'ingest', 'admin'] as const;
export type Role = (typeof ROLES)[number];
export type NetworkScope = 'GLOBAL' | 'REGIONAL';
export type JobState = 'QUEUED' | 'RUNNING' | 'DONE' | 'FAILED' | 'CANCELLED';
export type CovarianceVariant = 'published' | 'free';

interface XyzColumns {
  x: number;
  y: number;
  z: number;
}

interface EntryColumns {
  id: Generated<string>;
  version: number;
  tableId: number;
  code: string;
  point: string;
  ref: string | null;
  recordId: number | null;
  status: ReviewStatus;
  note: string | null;
  evidence: unknown;
  author: string;
  reason: string | null;
  removed: boolean;
  recordedAt: Epoch;
  supersededAt: Epoch | null;
}

/**
 * The tables of migrations/, in camel case. Times are read as epochs, and written with `at`.
 * An `unknown` column holds JSON, which is written and read only through its shape in db/stored or jobs/1-base/stored.
 */
export interface Tables {
  file: { id: Generated<number>; name: string; size: number; sha256: string };
  filePart: { fileId: number; part: number; bytes: Buffer };
  station: XyzColumns & {
    id: string;
    code: string;
    domes: string | null;
    description: string | null;
    latitudeDeg: number;
    longitudeDeg: number;
    inSolution: boolean;
    contested: boolean;
    recordIds: number[];
    points: string[];
  };
  stationRecord: XyzColumns & {
    id: Generated<number>;
    key: string;
    code: string;
    point: string;
    domes: string | null;
    description: string | null;
    firstEpoch: Epoch | null;
    /** Null only inside the transaction that adds the record. */
    stationId: Generated<string>;
  };
  identityVersion: { version: number };
  network: {
    id: Generated<number>;
    name: string;
    nameKey: string;
    declaredScope: NetworkScope | null;
    defaultAlignment: unknown;
    statedFrame: string | null;
    statementCount: Generated<number>;
  };
  frameStatement: { solutionId: number; statedAt: Epoch; previousFrame: string | null };
  networkRecord: { networkId: number; recordId: number; solutionCount: number };
  solution: {
    id: Generated<number>;
    key: string;
    networkId: number;
    fileId: number | null;
    contentSha256: string;
    slot: string;
    revision: number;
    span: 'DAY' | 'WEEK' | 'OTHER' | 'SERIES';
    epoch: Epoch;
    gpsWeek: number;
    dataStart: Epoch;
    dataEnd: Epoch;
    firstEpoch: Epoch;
    lastEpoch: Epoch;
    agency: string | null;
    createdAt: Epoch | null;
    stationCount: number;
    isGlobal: boolean;
    constraints: 'REMOVED' | 'NONE' | 'KEPT';
    hasPublishedMatrix: boolean;
    statedFrame: string | null;
    inputs: unknown;
    warnings: unknown;
    ingestedAt: Epoch;
    supersededAt: Epoch | null;
  };
  combination: { solutionId: number; report: unknown };
  solutionDetail: { solutionId: number; detail: unknown };
  earthEstimate: EarthEstimate & { solutionId: number };
  solutionTerm: { solutionId: number; startedAt: Epoch; supersededAt: Epoch | null };
  /**
   * The covariance columns and the free coordinates are not listed here. positions.ts and position-rows.ts handle them
   * as sets.
   */
  stationPosition: XyzColumns & {
    epoch: Epoch;
    dataEpoch: Epoch;
    recordId: number;
    solutionId: number;
    entry: number;
    hasSigma: boolean;
  };
  covarianceRow: { solutionId: number; variant: CovarianceVariant; entry: number; blocks: Buffer };
  frame: {
    id: Generated<number>;
    name: string;
    nameKey: string;
    fileId: number | null;
    postSeismicFileId: number | null;
    velocityFileId: number | null;
    realizes: string | null;
    contentSha256: string;
    stationCount: number;
    addedAt: Epoch;
    supersededAt: Epoch | null;
  };
  frameStation: { frameId: number; recordId: number; segments: unknown; postSeismic: unknown };
  curationTable: { id: Generated<number>; name: string; nameKey: string };
  jump: EntryColumns & { epoch: Epoch; kind: JumpKind; cause: JumpCause; earthquakeId: string | null };
  outlierPeriod: EntryColumns & { networkId: number | null; fromEpoch: Epoch; toEpoch: Epoch };
  equipmentSetup: { id: Generated<number>; sha256: string; recordId: number; items: unknown };
  solutionEquipment: { solutionId: number; setupIds: number[] };
  equipmentHistory: {
    id: Generated<number>;
    fileId: number;
    source: 'SITE_LOG' | 'SINEX' | 'STA';
    preparedAt: Epoch | null;
    code: string;
    domes: string | null;
    xyz: unknown;
    items: unknown;
  };
  domesEntry: { fileId: number; code: string; domes: string };
  earthquake: Earthquake & { addedAt: Epoch | null; storedAt: Epoch | null };
  token: { sha256: string; name: string; role: Role; createdAt: Generated<Epoch>; revokedAt: Epoch | null };
  velocityResult: { id: Generated<number>; field: unknown };
  velocityAttachment: { resultId: number; name: string; part: number; bytes: Buffer };
  savedVelocities: { frameId: number; version: number; resultId: number; author: string };
  chain: { digest: string; heldAt: Epoch | null };
  source: {
    name: string;
    isConfigured: boolean;
    networkId: number;
    location: string;
    firstWeek: number | null;
    lastWeek: number | null;
    failures: Generated<number>;
    error: string | null;
    nextTryAt: Epoch | null;
  };
  sourceFile: {
    source: string;
    item: string;
    gpsWeek: number | null;
    state: 'INGESTED' | 'MISSING' | 'FAILED';
    version: string | null;
    solutionId: number | null;
    error: string | null;
    failures: number;
    checkedAt: Epoch;
  };
  chainStep: { name: string; digest: string; subject: string; error: string | null };
  job: {
    id: Generated<string>;
    kind: 'velocities' | 'detection' | 'combination' | 'fetch' | 'chain' | 'upload';
    number: Generated<number>;
    lane: string | null;
    state: JobState;
    progress: Generated<number>;
    failures: Generated<number>;
    input: unknown;
    resultId: number | null;
    report: unknown;
    attempt: Generated<number>;
    heartbeatAt: Epoch;
    error: string | null;
    errorCode: ErrorCode | 'INTERNAL_SERVER_ERROR' | null;
    author: string;
    createdAt: Generated<Epoch>;
    finishedAt: Epoch | null;
  };
}
