import { randomUUID } from 'node:crypto';
import { expect, inject } from 'vitest';
import { createToken } from '../../db/access/tokens.js';
import { writeSinex } from '../../formats/sinex/write.js';
import { openWorkspace } from '../../jobs/1-base/workspace/workspace.js';
import { addFrame } from '../../jobs/2-archive/frames/add-frame.js';
import { ingest } from '../../jobs/2-archive/ingest/ingest.js';
import { startHttp } from '../../server/http/http.js';
import { createLog } from '../../server/settings/log.js';
import { ask } from './database.js';
import { newFolder, save } from './files.js';

export async function newDatabase() {
  const url = new URL(inject('serverUrl'));
  const name = `test_${randomUUID().replaceAll('-', '')}`;
  await ask(url.href, `create database ${name}`);
  url.pathname = name;
  return url.href;
}

const asText = (file) => (typeof file === 'string' || file instanceof Uint8Array ? file : writeSinex(file));

export async function post(url, query, variables, token) {
  const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
  return (await fetch(url, { method: 'POST', headers, body: JSON.stringify({ query, variables }) })).json();
}

/** An archive in its own database, with worker threads, served over HTTP. */
export async function openArchive({ databaseUrl, requestSeconds = 30, logLevel = 'error', ...settings } = {}) {
  databaseUrl ??= await newDatabase();
  const workspace = await openWorkspace({
    databaseUrl,
    dataFolder: '',
    threads: 2,
    backend: process.env.DENSIFY_LINALG,
    onError: console.error,
  });
  const server = await startHttp(workspace, {
    host: '127.0.0.1',
    ports: [0],
    limits: { requestSeconds },
    log: createLog(logLevel),
    ...settings,
  });
  const token = await createToken(workspace.db, 'curator');
  const archive = {
    workspace,
    databaseUrl,
    token,
    db: workspace.db,
    url: server.url,
    async query(query, variables) {
      const { data, errors } = await post(server.url, query, variables, token);
      expect(errors).toBeUndefined();
      return data;
    },
    /** The first error of a query that must fail. */
    async refusal(query, variables, as = token) {
      const { errors } = await post(server.url, query, variables, as);
      expect(errors).toBeDefined();
      return { code: errors[0].extensions.code, message: errors[0].message };
    },
    async ingestPaths(network, paths, options) {
      const reports = [];
      for await (const report of ingest(workspace, paths, { network, ...options })) reports.push(report);
      return reports;
    },
    /** Ingests files given as Sinex values, text or bytes, and expects none to fail. */
    async ingest(network, files) {
      const folder = newFolder();
      const reports = await archive.ingestPaths(
        network,
        files.map((file, i) => save(`${network}-${i}.snx`, asText(file), folder)),
      );
      expect(reports.filter(({ outcome }) => outcome === 'failed')).toEqual([]);
      return reports;
    },
    addFrame: (name, file, psd, realizes) =>
      addFrame(workspace.db, name, save('frame.snx', asText(file)), psd && save('psd.dat', psd), realizes),
    async close() {
      await server.close();
      await workspace.close();
    },
  };
  return archive;
}
