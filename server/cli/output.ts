const BAR_WIDTH = 30;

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

export function count(number: number, noun: string): string {
  return `${number} ${noun}${number === 1 ? '' : 's'}`;
}

/** Redrawn in place on a terminal. In a log, a line for each tenth. */
export function showProgress(done: number, total: number): void {
  const filled = Math.floor((BAR_WIDTH * done) / total);
  const bar = `[${'#'.repeat(filled).padEnd(BAR_WIDTH, '-')}] ${done}/${total} files`;
  const tenth = (at: number): number => Math.floor((10 * at) / total);
  if (process.stderr.isTTY) process.stderr.write(`\r${bar}${done === total ? '\n' : ''}`);
  else if (tenth(done) > tenth(done - 1)) note(bar);
}
