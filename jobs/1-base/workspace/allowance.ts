// Holds one request to its limits on computing time, data read, answer size and duration, and stops its work when it
// exceeds one of them.

import { setMaxListeners } from 'node:events';
import pLimit from 'p-limit';
import { interruptible } from '../../../db/sql/interruptible.js';
import { DensifyError } from '../../../errors/densify-error.js';
import { newControl, requestStop, tryReserve } from '../threads/control.js';
import type { Workspace } from './workspace.js';

export interface RequestLimits {
  /** The computing time of all alignments, stacks and noise models together. Each is estimated before it starts. */
  readonly requestSeconds: number;
  /** How much the thread that answers the request may read from the database. */
  readonly requestMegabytes: number;
  /** How many fields the answer may have. */
  readonly requestFields: number;
  /** How long the whole request may take. */
  readonly timeoutSeconds: number;
  /** How long one database statement may take. */
  readonly statementSeconds: number;
}

export const DEFAULT_LIMITS: RequestLimits = {
  requestSeconds: 30,
  requestMegabytes: 100,
  requestFields: 2_000_000,
  timeoutSeconds: 120,
  statementSeconds: 30,
};

/**
 * A request's share is the fraction of `requestMegabytes` that it has used, plus the fraction of `requestFields`. This
 * is the limit on the sum of the shares of all requests under way.
 */
const MOST_SHARES = 3;
/** A request with a share up to this is never refused because of the load from other requests. */
const LIGHT_SHARE = 0.02;
const MOST_ERRORS = 1000;
const MOST_WAITING_TASKS = 200;
/** The longest delay that setTimeout accepts. */
const LONGEST_DELAY_MS = 2 ** 31 - 1;
const ASK_FOR_LESS = 'Ask for fewer stations or weeks at a time.';

const CLIENT_GONE = new DensifyError('TIMED_OUT', 'The client has disconnected.');

/** The sum of the shares of all the requests that a server has under way. */
export interface ServerLoad {
  shares: number;
}

function busyError(): DensifyError {
  return new DensifyError('BUSY', 'The server is busy with other large requests. Try again in a moment.');
}

export function afterSeconds(seconds: number, action: () => void): NodeJS.Timeout {
  return setTimeout(action, Math.min(LONGEST_DELAY_MS, 1000 * seconds)).unref();
}

export class Allowance {
  /** A view of the archive in which database statements and tasks count against the limits of this request. */
  readonly workspace: Workspace;
  /** The reason why the request's work was stopped, if it was. */
  refusal: DensifyError | undefined;
  private readonly aborter = new AbortController();
  private readonly control = newControl();
  private readonly deadline: NodeJS.Timeout;
  private readonly spent = { bytes: 0, fields: 0, errors: 0, share: 0 };

  constructor(
    unlimited: Workspace,
    readonly limits: RequestLimits,
    private readonly load: ServerLoad = { shares: 0 },
  ) {
    const { signal } = this.aborter;
    setMaxListeners(0, signal);
    this.deadline = this.startTimeout('request', limits.timeoutSeconds);
    const onStatement = (): (() => void) => {
      const timer = this.startTimeout('database statement', limits.statementSeconds);
      return () => clearTimeout(timer);
    };
    // The request's tasks queue here and not in the pool, so that one request cannot fill the pool's queue ahead of the
    // others.
    const enqueue = pLimit(unlimited.threads.count);
    const run: Workspace['threads']['run'] = (task, input) =>
      enqueue(() => {
        if (unlimited.threads.waiting() >= MOST_WAITING_TASKS) this.refuse(busyError());
        signal.throwIfAborted();
        return this.unlessRefused(unlimited.threads.run(task, { ...input, control: this.control }, this.control));
      });
    this.workspace = {
      ...unlimited,
      db: interruptible(unlimited.db, { signal, onStatement, onBytes: (count) => this.spendBytes(count) }),
      threads: { ...unlimited.threads, run },
      tryReserveSeconds: (seconds) => tryReserve(this.control, seconds, limits.requestSeconds),
    };
  }

  /**
   * Counts fields of the answer. It throws if the request has been refused, for too many fields or for any other
   * reason.
   */
  spendFields(count: number): void {
    const { requestFields } = this.limits;
    this.spent.fields += count;
    if (this.spent.fields > requestFields) {
      const message = `The answer would have more than ${requestFields} fields. ${ASK_FOR_LESS} For a station history, \`columns\` needs a tenth as many fields as \`points\`.`;
      this.refuse(new DensifyError('TOO_LARGE', message));
    }
    this.addShare(count / requestFields);
    if (this.refusal) throw this.refusal;
  }

  countError(error: unknown): void {
    const message = error instanceof DensifyError ? error.message : 'The server failed unexpectedly.';
    if (++this.spent.errors > MOST_ERRORS)
      this.refuse(
        new DensifyError('TOO_LARGE', `The answer would have more than ${MOST_ERRORS} errors, such as: ${message}`),
      );
  }

  /**
   * Settles as `work` does, but rejects with the refusal as soon as the request is refused, without waiting for `work`.
   */
  unlessRefused<T>(work: Promise<T>): Promise<T> {
    const { signal } = this.aborter;
    return new Promise((resolve, reject) => {
      const onAbort = (): void => reject(this.refusal);
      if (signal.aborted) onAbort();
      signal.addEventListener('abort', onAbort);
      work.then(resolve, reject).finally(() => signal.removeEventListener('abort', onAbort));
    });
  }

  /** Removes the time limit of the request. A mutation calls this, because it may take any time. */
  liftDeadline(): void {
    clearTimeout(this.deadline);
  }

  /**
   * Call this when the answer has been sent, or the client has disconnected. It stops any work that is still running.
   */
  end(): void {
    this.refuse(CLIENT_GONE);
    this.load.shares -= this.spent.share;
    this.spent.share = 0;
  }

  private refuse(error: DensifyError): void {
    if (this.refusal) return;
    this.refusal = error;
    this.liftDeadline();
    requestStop(this.control);
    this.aborter.abort(error);
  }

  private startTimeout(noun: string, seconds: number): NodeJS.Timeout {
    return afterSeconds(seconds, () =>
      this.refuse(
        new DensifyError(
          'TIMED_OUT',
          `A ${noun} may take ${seconds} seconds, and this one took longer. ${ASK_FOR_LESS}`,
        ),
      ),
    );
  }

  private spendBytes(count: number): void {
    const { requestMegabytes } = this.limits;
    this.spent.bytes += count;
    if (this.spent.bytes > 1e6 * requestMegabytes) {
      const message = `A request may read ${requestMegabytes} MB of the archive, and this one needs more. A megabyte holds about 6,000 positions. ${ASK_FOR_LESS}`;
      this.refuse(new DensifyError('TOO_LARGE', message));
    }
    this.addShare(count / (1e6 * requestMegabytes));
  }

  private addShare(share: number): void {
    if (this.refusal) return;
    this.spent.share += share;
    this.load.shares += share;
    if (this.load.shares > MOST_SHARES && this.spent.share > LIGHT_SHARE) this.refuse(busyError());
  }
}
