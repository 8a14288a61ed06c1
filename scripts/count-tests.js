// Sums Vitest's JSON reports, for the last line of .ci/run.
import { existsSync, readFileSync } from 'node:fs';

/**
 * @typedef {{ status: string, assertionResults: { status: string }[] }} FileResult
 * @typedef {{ numPassedTests: number, numFailedTests: number, numPendingTests: number, testResults: FileResult[] }} Report
 */

let [passed, failed, skipped] = [0, 0, 0];
for (const path of process.argv.slice(2)) {
  /** @type {Report | undefined} */
  const report = existsSync(path) ? JSON.parse(readFileSync(path, 'utf8')) : undefined;
  // A run that could not start counts as one failure, and so does a test file that fails to load or to set up.
  if (!report?.testResults.length) {
    failed++;
    continue;
  }
  const broken = report.testResults.filter(
    (file) => file.status === 'failed' && file.assertionResults.every((test) => test.status !== 'failed'),
  );
  passed += report.numPassedTests;
  failed += report.numFailedTests + broken.length;
  skipped += report.numPendingTests;
}
if (skipped > 0) console.log(`${skipped} skipped`);
console.log(`${passed} passed, ${failed} failed`);
