import { expect, test } from 'vitest';
import { startBoss } from '../../db/queue/boss.js';
import { newDatabase } from '../support/archive.js';
import { ask, holding, waiting } from '../support/database.js';
import { eventually } from '../support/jobs.js';

test('two processes that make the same queue at once both start', async () => {
  const url = await newDatabase();
  const errors = [];
  const note = (error) => void errors.push(error.message);
  const start = (queues) =>
    startBoss({ connectionString: url, max: 1 }, { supervise: false, schedule: false }, queues, note);
  await (await start([])).stop();
  // This pauses the first process between storing the queue's row and creating its table, so that the second can catch
  // up.
  const release = await holding(url, 'lock pgboss.queue in row exclusive mode');
  const starting = [1, 2].map(() => start(['new']).then((boss) => boss.stop(), note));
  await eventually(async () => expect(await waiting(url)).toHaveLength(2));
  await release();
  await Promise.all(starting);
  expect(errors).toEqual([]);
  expect(await ask(url, 'select name from pgboss.queue')).toEqual([{ name: 'new' }]);
});
