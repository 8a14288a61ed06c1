import { readFileSync } from 'node:fs';
import { afterAll, beforeAll, expect, inject, onTestFinished } from 'vitest';
import { launchChromium } from './chromium.js';

export const home = new URL('/', inject('apiUrl')).href;

let browser;
beforeAll(async () => {
  browser = await launchChromium();
});
afterAll(() => browser.close());

/**
 * Opens a new tab. The test fails if the page throws, breaks its Content-Security-Policy, or sends a request to another
 * host.
 */
export async function open(route, { base = home, ...options } = {}) {
  const context = await browser.newContext({
    viewport: { width: 1360, height: 900 },
    timezoneId: 'Pacific/Auckland',
    ...options,
  });
  const page = await context.newPage();
  page.setDefaultTimeout(60_000);
  const faults = [];
  page.on('pageerror', (error) => faults.push(error.message));
  page.on('console', (message) => /Content Security Policy/.test(message.text()) && faults.push(message.text()));
  page.on(
    'request',
    (request) =>
      request
        .url()
        .replace(/^blob:/, '')
        .startsWith(base) || faults.push(request.url()),
  );
  onTestFinished(async () => {
    await context.close();
    expect(faults).toEqual([]);
  });
  await page.goto(`${base}#/${route}`);
  return page;
}

export const button = (within, name) => within.getByRole('button', { name, exact: true });
export const region = (page, name) => page.getByRole('region', { name, exact: true });

export async function signIn(page, token = inject('token')) {
  await button(page, 'Sign in').click();
  await page.getByLabel('Token').fill(token);
  await page.keyboard.press('Enter');
  await button(page, 'Sign out').waitFor();
}

export async function api(query, variables) {
  const response = await fetch(inject('apiUrl'), {
    method: 'POST',
    headers: { 'content-type': 'application/json', authorization: `Bearer ${inject('token')}` },
    body: JSON.stringify({ query, variables }),
  });
  const { data, errors } = await response.json();
  expect(errors).toBeUndefined();
  return data;
}

/** The numbers in the row with this heading, without their sigmas. */
export async function numbersIn(within, heading) {
  const cells = within.getByRole('row', { name: heading }).first().getByRole('cell');
  await cells.first().waitFor();
  return (await cells.allTextContents()).map((text) => Number.parseFloat(text.replace('−', '-')));
}

export const near = (values, digits) => Object.values(values).map((value) => expect.closeTo(value, digits));

export async function download(page, control) {
  const [file] = await Promise.all([page.waitForEvent('download'), control.click()]);
  return { name: file.suggestedFilename(), text: readFileSync(await file.path(), 'utf8') };
}

/** Drags between two points of an element, which are given as fractions of its width and height. */
export async function drag(page, element, from, to) {
  await element.scrollIntoViewIfNeeded();
  const { x, y, width, height } = await element.boundingBox();
  await page.mouse.move(x + from[0] * width, y + from[1] * height);
  await page.mouse.down();
  await page.mouse.move(x + to[0] * width, y + to[1] * height, { steps: 4 });
  await page.mouse.up();
}

export const paramsOf = (page) => Object.fromEntries(new URLSearchParams(page.url().split('?')[1]));
