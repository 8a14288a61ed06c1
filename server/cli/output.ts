import { fstatSync, writeFileSync } from 'node:fs';
import type { StoreResult } from '../../db/ingest/store-dataset.js';
import { fractionDone, newControl, type TaskControl } from '../../jobs/1-base/threads/control.js';

/** The author that is recorded for whatever a command stores. */
export const AUTHOR = 'command line';
const BAR_WIDTH = 30;
const PROGRESS_MS = 200;

/** The names and contents of files end up in messages, and must not send control sequences to the terminal. */
function withoutControlCharacters(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '?');
}

/** Results go to standard output. */
export function print(text: string): void {
  process.stdout.write(`${withoutControlCharacters(text)}\n`);
}

/** Progress, notices and errors go to standard error. On a terminal, the line replaces any progress bar. */
export function note(text: string): void {
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${withoutControlCharacters(text)}\n`);
}

/**
 * Makes the command fail if its output cannot be written in full. A reader that closes the pipe early, as `head` does,
 * is not a failure.
 */
export function guardOutput(): void {
  const { stdout } = process;
  // When it writes to a file, Node.js reports success even if a full disk has cut the write short.
  if (fstatSync(stdout.fd).isFile())
    stdout._write = (chunk: Buffer, _, done) => {
      try {
        writeFileSync(stdout.fd, chunk);
      } catch (error) {
        return done(error as Error);
      }
      done();
    };
  stdout.on('error', ({ code }: NodeJS.ErrnoException) => {
    if (code === 'EPIPE') return;
    note(`error: Cannot write to standard output (${code}), so it is incomplete. Is its disk full?`);
    process.exit(1);
  });
}

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

type StoreOutcome = StoreResult['outcome'] | 'failed';

/** Prints the last line of a command that stores solutions. If any of them failed, the command fails. */
export function printTally(outcomes: readonly StoreOutcome[]): void {
  const total = (...some: StoreOutcome[]): number => outcomes.filter((outcome) => some.includes(outcome)).length;
  print(
    `${total('added')} added, ${total('revised', 'outdated')} revised, ${total('unchanged')} unchanged, ${total('failed')} failed`,
  );
  if (total('failed') > 0) process.exitCode = 1;
}

function barOf(share: number): string {
  return `[${'#'.repeat(Math.floor(BAR_WIDTH * share)).padEnd(BAR_WIDTH, '-')}]`;
}

/** On a terminal, the bar is redrawn in place. In a log, a line is written for each tenth of the files. */
export function showProgress(done: number, total: number): void {
  const bar = `${barOf(done / total)} ${done}/${total} files`;
  const tenth = (at: number): number => Math.floor((10 * at) / total);
  if (process.stderr.isTTY) process.stderr.write(`\r${bar}${done === total ? '\n' : ''}`);
  else if (tenth(done) > tenth(done - 1)) note(bar);
}

/**
 * Makes a function that shows the fraction of the work done: as a bar on a terminal, and in a log as a line for each
 * new tenth.
 */
export function showShare(): (share: number) => void {
  let shown = 0;
  return (share) => {
    const bar = `${barOf(share)} ${Math.floor(100 * share)}%`;
    if (process.stderr.isTTY) process.stderr.write(`\r${bar}`);
    else if (Math.floor(10 * share) > shown) note(bar);
    shown = Math.floor(10 * share);
  };
}

/** Runs a task in a worker thread, and shows its progress. */
export async function withProgress<T>(work: (control: TaskControl) => Promise<T>): Promise<T> {
  const control = newControl();
  const show = showShare();
  const timer = setInterval(() => show(fractionDone(control)), PROGRESS_MS);
  try {
    return await work(control);
  } finally {
    clearInterval(timer);
  }
}
