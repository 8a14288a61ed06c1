import { fstatSync, writeFileSync } from 'node:fs';
import type { Stored } from '../../db/ingest/store-solution.js';
import { type Control, newControl, shareDone } from '../../jobs/1-base/threads/control.js';

/** Of what a command stores. */
export const AUTHOR = 'command line';
const BAR_WIDTH = 30;
const PROGRESS_MS = 200;

/** Files' names and contents end up in messages, and must not steer the terminal. */
function harmless(text: string): string {
  return text.replace(/[^\P{Cc}\n]/gu, '?');
}

/** Results go to standard output. */
export function print(text: string): void {
  process.stdout.write(`${harmless(text)}\n`);
}

/** Everything else goes to standard error, over the progress bar if there is one. */
export function note(text: string): void {
  process.stderr.write(`${process.stderr.isTTY ? '\r\x1b[K' : ''}${harmless(text)}\n`);
}

/** Output that does not arrive whole fails the command, unless its reader has gone away first, as `head` does. */
export function guardOutput(): void {
  const { stdout } = process;
  // To a file, Node.js takes a write that a full disk has cut short for a whole one.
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

type Outcome = Stored['outcome'] | 'failed';

/** The last line of a command that stores solutions. Any failure makes the command fail. */
export function printTally(outcomes: readonly Outcome[]): void {
  const total = (...some: Outcome[]): number => outcomes.filter((outcome) => some.includes(outcome)).length;
  print(
    `${total('added')} added, ${total('revised', 'outdated')} revised, ${total('unchanged')} unchanged, ${total('failed')} failed`,
  );
  if (total('failed') > 0) process.exitCode = 1;
}

function barOf(share: number): string {
  return `[${'#'.repeat(Math.floor(BAR_WIDTH * share)).padEnd(BAR_WIDTH, '-')}]`;
}

/** Redrawn in place on a terminal. In a log, a line for each tenth. */
export function showProgress(done: number, total: number): void {
  const bar = `${barOf(done / total)} ${done}/${total} files`;
  const tenth = (at: number): number => Math.floor((10 * at) / total);
  if (process.stderr.isTTY) process.stderr.write(`\r${bar}${done === total ? '\n' : ''}`);
  else if (tenth(done) > tenth(done - 1)) note(bar);
}

/** For work whose share done is polled: a bar on a terminal, and in a log a line for each new tenth. */
export function showShare(): (share: number) => void {
  let shown = 0;
  return (share) => {
    const bar = `${barOf(share)} ${Math.floor(100 * share)}%`;
    if (process.stderr.isTTY) process.stderr.write(`\r${bar}`);
    else if (Math.floor(10 * share) > shown) note(bar);
    shown = Math.floor(10 * share);
  };
}

/** Shows how far a task in a thread is. */
export async function withProgress<T>(work: (control: Control) => Promise<T>): Promise<T> {
  const control = newControl();
  const show = showShare();
  const timer = setInterval(() => show(shareDone(control)), PROGRESS_MS);
  try {
    return await work(control);
  } finally {
    clearInterval(timer);
  }
}
