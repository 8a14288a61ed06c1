import { sql } from 'kysely';
import { connect } from './connect.js';

/**
 * Returns the URL, with connection options added if the server is set to write dates day first or floats with fewer
 * digits. Both would be misread. The options are added only when they are needed, because some connection poolers
 * refuse them.
 */
export async function withExactOutput(url: string): Promise<string> {
  const db = connect(url, 1);
  try {
    const { rows } = await sql<{ exact: boolean }>`
      select current_setting('DateStyle') like 'ISO%' and current_setting('extra_float_digits')::integer > 0 as exact`.execute(
      db,
    );
    return rows[0].exact
      ? url
      : `${url}${url.includes('?') ? '&' : '?'}options=${encodeURIComponent('-c DateStyle=ISO -c extra_float_digits=3')}`;
  } finally {
    await db.destroy();
  }
}
