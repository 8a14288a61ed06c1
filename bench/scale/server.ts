// Starts `densify serve` in a process of its own, with a minimal HTTP client for it.

import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { Agent, request } from 'node:http';
import { text } from 'node:stream/consumers';
import { fileURLToPath } from 'node:url';

export const MAIN = fileURLToPath(new URL('../../server/cli/main.js', import.meta.url));

export interface BenchServer {
  /** Throws on any error. */
  ask<Data>(query: string, token?: string): Promise<Data>;
  stop(): Promise<void>;
}

export async function serve(databaseUrl: string, ...flags: string[]): Promise<BenchServer> {
  const child = spawn(process.execPath, [MAIN, 'serve', '--port', '0', ...flags], {
    env: { ...process.env, DATABASE_URL: databaseUrl, DENSIFY_LOG_LEVEL: 'warn' },
    stdio: ['ignore', 'pipe', 'inherit'],
  });
  const [url] = /http:\S+/.exec(String(await once(child.stdout, 'data'))) as string[];
  const agent = new Agent({ keepAlive: true });
  return {
    async ask(query, token) {
      const headers = { 'content-type': 'application/json', ...(token && { authorization: `Bearer ${token}` }) };
      const [response] = await once(
        request(url, { method: 'POST', headers, agent }).end(JSON.stringify({ query })),
        'response',
      );
      const { data, errors } = JSON.parse(await text(response));
      if (errors) throw new Error(errors[0].message);
      return data;
    },
    async stop() {
      agent.destroy();
      child.kill();
      await once(child, 'close');
    },
  };
}
