/**
 * The places where a spreadsheet could start a formula. A spreadsheet that splits on semicolons or tabs ignores the
 * quotes of a comma-separated file, so a cell can also start after those characters, and after a line end.
 */
const CELL_START = `(?<=^|[;\\t\\r\\n])([ "]*)`;
const FORMULA = new RegExp(`${CELL_START}(?='*[=+\\-@])`, 'g');
const GUARD = new RegExp(`${CELL_START}'(?='*[=+\\-@])`, 'g');

/** Takes off the apostrophes that `writeCsv` puts before a formula. */
export function unguarded(text: string): string {
  return text.replace(GUARD, '$1');
}

function cell(value: string | number | boolean | null): string {
  if (typeof value !== 'string') return String(value ?? '');
  const text = value.replace(FORMULA, "$1'");
  return /[",;\t\r\n]/.test(text) ? `"${text.replaceAll('"', '""')}"` : text;
}

/** Text that a spreadsheet would run as a formula gets an apostrophe in front. */
export function writeCsv(rows: readonly (readonly (string | number | boolean | null)[])[]): string {
  return rows.map((row) => `${row.map(cell).join()}\n`).join('');
}
