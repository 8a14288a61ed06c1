import { mkdtempSync, rmSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { setTimeout } from 'node:timers/promises';
import { densify, start } from '../support/cli.js';
import { findChromium } from './chromium.js';

async function firstJobsEnded(url) {
  for (;;) {
    const response = await fetch(`${url}?${new URLSearchParams({ query: '{ jobs { nodes { state error } } }' })}`);
    const { nodes } = (await response.json()).data.jobs;
    const failed = nodes.find(({ error }) => error);
    if (failed) throw new Error(`A job of the demo failed: ${failed.error}`);
    if (nodes.every(({ state }) => state === 'DONE')) return;
    await setTimeout(250);
  }
}

/** Starts the demo in a new folder, as a user would, and creates a token for it. */
export default async function setup(project) {
  findChromium();
  const scratch = mkdtempSync(join(tmpdir(), 'densify-browser-'));
  const demo = await start(['demo', '--port', '0'], { DENSIFY_DATA: scratch });
  const teardown = async () => {
    await demo.stop();
    rmSync(scratch, { recursive: true, force: true, maxRetries: 10 });
  };
  try {
    const { stdout } = await densify(['token', 'create', 'browser'], { DENSIFY_DATA: join(scratch, 'demo') });
    await firstJobsEnded(demo.url);
    project.provide('scratch', scratch);
    project.provide('apiUrl', demo.url);
    project.provide('token', stdout.trim());
  } catch (error) {
    await teardown();
    throw error;
  }
  return teardown;
}
