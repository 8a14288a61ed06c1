import { CamelCasePlugin } from 'kysely';

/**
 * Pairs of a name in the code and a name in SQL. The tables call a station record a "site", but to the IERS a site is a
 * place with one or more stations, so the code avoids that word. Stored archives keep their names. Raw SQL uses the
 * names on the right, and Kysely's queries and rows use the names on the left.
 */
const SQL_NAMES: readonly (readonly [string, string])[] = [
  ['stationRecord', 'site'],
  ['networkRecord', 'network_site'],
  ['recordId', 'site_id'],
  ['recordIds', 'site_ids'],
];
const TO_SQL = new Map(SQL_NAMES);
const FROM_SQL = new Map(SQL_NAMES.map(([inCode, inSql]) => [inSql, inCode]));

/** The SQL name of a table or a column, for statements that Kysely does not translate. */
export function sqlName(name: string): string {
  return TO_SQL.get(name) ?? name.replace(/[A-Z]/g, (letter) => `_${letter.toLowerCase()}`);
}

/** Translates the names of tables and columns between the code and SQL. The keys inside JSON values stay as they are. */
export class SqlNames extends CamelCasePlugin {
  constructor() {
    super({ maintainNestedObjectKeys: true });
  }

  protected override snakeCase(name: string): string {
    return TO_SQL.get(name) ?? super.snakeCase(name);
  }

  protected override camelCase(name: string): string {
    return FROM_SQL.get(name) ?? super.camelCase(name);
  }
}
