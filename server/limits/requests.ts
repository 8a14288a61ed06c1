import type { FastifyReply } from 'fastify';
import { Allowance, afterSeconds, type RequestLimits } from '../../jobs/1-base/workspace/allowance.js';
import type { Workspace } from '../../jobs/1-base/workspace/workspace.js';

/**
 * Gives a request its allowance of time, memory and work, which ends when the response is sent or the connection
 * closes.
 */
export type AllowanceFactory = (reply: FastifyReply) => Allowance;

export function allowances(workspace: Workspace, limits: RequestLimits): AllowanceFactory {
  const load = { shares: 0 };
  return ({ raw }) => {
    const allowance = new Allowance(workspace, limits, load);
    // A client that reads too slowly is disconnected, because its response is held in memory meanwhile.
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
