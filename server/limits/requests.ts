import type { FastifyReply } from 'fastify';
import { Allowance, afterSeconds, type Limits } from '../../jobs/1-base/workspace/allowance.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';

/** Gives a request its allowance, which ends with its answer or its connection. */
export type Allow = (reply: FastifyReply) => Allowance;

export function allowances(workspace: Workspace, limits: Limits): Allow {
  const load = { shares: 0 };
  return ({ raw }) => {
    const allowance = new Allowance(workspace, limits, load);
    // A client that reads slowly holds its answer's memory.
    const slow = afterSeconds(2 * limits.timeoutSeconds, () => raw.headersSent && raw.destroy());
    const end = (): void => {
      clearTimeout(slow);
      allowance.end();
    };
    if (raw.destroyed) end();
    else raw.once('close', end);
    return allowance;
  };
}
