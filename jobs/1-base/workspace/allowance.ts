// What one request may use.
import { setMaxListeners } from 'node:events';
import pLimit from 'p-limit';
import { interruptible } from '../../../db/sql/interruptible.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { afford, newControl, stop } from '../threads/control.js';
import type { Workspace } from './workspace.js';

export interface Limits {
  /** Of alignments, stacks and noise models together, by an estimate made before each starts. */
  readonly requestSeconds: number;
  /** Read from the database, by the thread that answers. */
  readonly requestMegabytes: number;
  /** Of the answer. */
  readonly requestFields: number;
  readonly timeoutSeconds: number;
  readonly statementSeconds: number;
}

export const DEFAULT_LIMITS: Limits = {
  requestSeconds: 30,
  requestMegabytes: 100,
  requestFields: 2_000_000,
  timeoutSeconds: 120,
  statementSeconds: 30,
};

/** A request's share is its part of the megabytes plus its part of the fields. All those under way may have this much. */
const MOST_SHARES = 3;
/** One with less is never refused for the others' sake. */
const LIGHT_SHARE = 0.02;
const MOST_ERRORS = 1000;
const MOST_WAITING_TASKS = 200;
/** Of setTimeout. */
const LONGEST_DELAY_MS = 2 ** 31 - 1;
const LESS = 'Ask for fewer stations or weeks at a time.';

const ENDED = new DensifyError('TIMED_OUT', 'The client has gone.');

/** What a server's requests hold together. */
export interface Load {
  shares: number;
}

function busy(): DensifyError {
  return new DensifyError('BUSY', 'The server is busy with other large requests. Try again in a moment.');
}

export function afterSeconds(seconds: number, act: () => void): NodeJS.Timeout {
  return setTimeout(act, Math.min(LONGEST_DELAY_MS, 1000 * seconds)).unref();
}

export class Allowance {
  /** The archive, as this request may use it. */
  readonly workspace: Workspace;
  /** Why its work was stopped. */
  refusal: DensifyError | undefined;
  private readonly aborter = new AbortController();
  private readonly control = newControl();
  private readonly deadline: NodeJS.Timeout;
  private readonly spent = { bytes: 0, fields: 0, errors: 0, share: 0 };

  constructor(
    whole: Workspace,
    readonly limits: Limits,
    private readonly load: Load = { shares: 0 },
  ) {
    const { signal } = this.aborter;
    setMaxListeners(0, signal);
    this.deadline = this.timeOut('request', limits.timeoutSeconds);
    const onStatement = (): (() => void) => {
      const timer = this.timeOut('database statement', limits.statementSeconds);
      return () => clearTimeout(timer);
    };
    // Its tasks queue here, so that the pool takes the requests in turn.
    const inTurn = pLimit(whole.threads.count);
    const run: Workspace['threads']['run'] = (task, input) =>
      inTurn(() => {
        if (whole.threads.waiting() >= MOST_WAITING_TASKS) this.refuse(busy());
        signal.throwIfAborted();
        return this.unlessRefused(whole.threads.run(task, { ...input, control: this.control }, this.control));
      });
    this.workspace = {
      ...whole,
      db: interruptible(whole.db, { signal, onStatement, onBytes: (count) => this.spendBytes(count) }),
      threads: { ...whole.threads, run },
      affords: (seconds) => afford(this.control, seconds, limits.requestSeconds),
    };
  }

  /** Throws once the request has been refused, for this or any other reason. */
  spendFields(count: number): void {
    const { requestFields } = this.limits;
    this.spent.fields += count;
    if (this.spent.fields > requestFields) {
      const message = `The answer would have more than ${requestFields} fields. ${LESS} Columns cost a tenth of points.`;
      this.refuse(new DensifyError('TOO_LARGE', message));
    }
    this.hold(count / requestFields);
    if (this.refusal) throw this.refusal;
  }

  countError(error: unknown): void {
    const message = error instanceof DensifyError ? error.message : 'The server failed unexpectedly.';
    if (++this.spent.errors > MOST_ERRORS)
      this.refuse(
        new DensifyError('TOO_LARGE', `The answer would have more than ${MOST_ERRORS} errors, such as: ${message}`),
      );
  }

  /** Fails with the refusal as soon as there is one, whatever the work then makes of it. */
  unlessRefused<T>(work: Promise<T>): Promise<T> {
    const { signal } = this.aborter;
    return new Promise((resolve, reject) => {
      const onAbort = (): void => reject(this.refusal);
      if (signal.aborted) onAbort();
      signal.addEventListener('abort', onAbort);
      work.then(resolve, reject).finally(() => signal.removeEventListener('abort', onAbort));
    });
  }

  /** A change takes as long as it takes. */
  liftDeadline(): void {
    clearTimeout(this.deadline);
  }

  /** When the answer has been sent, or its client has gone. Whatever is still running stops. */
  end(): void {
    this.refuse(ENDED);
    this.load.shares -= this.spent.share;
    this.spent.share = 0;
  }

  private refuse(error: DensifyError): void {
    if (this.refusal) return;
    this.refusal = error;
    this.liftDeadline();
    stop(this.control);
    this.aborter.abort(error);
  }

  private timeOut(what: string, seconds: number): NodeJS.Timeout {
    return afterSeconds(seconds, () =>
      this.refuse(new DensifyError('TIMED_OUT', `A ${what} may take ${seconds} seconds. ${LESS}`)),
    );
  }

  private spendBytes(count: number): void {
    const { requestMegabytes } = this.limits;
    this.spent.bytes += count;
    if (this.spent.bytes > 1e6 * requestMegabytes) {
      const message = `A request may read ${requestMegabytes} MB of the archive, at some 6,000 points a megabyte. ${LESS}`;
      this.refuse(new DensifyError('TOO_LARGE', message));
    }
    this.hold(count / (1e6 * requestMegabytes));
  }

  private hold(share: number): void {
    if (this.refusal) return;
    this.spent.share += share;
    this.load.shares += share;
    if (this.load.shares > MOST_SHARES && this.spent.share > LIGHT_SHARE) this.refuse(busy());
  }
}
