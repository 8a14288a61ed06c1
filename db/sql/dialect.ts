import { type Driver, PostgresDialect, type PostgresDialectConfig, PostgresDriver } from 'kysely';

class CauseKeepingDriver extends PostgresDriver {
  /** A rollback fails when the connection has gone, and Kysely then drops that connection. */
  override rollbackTransaction(connection: Parameters<PostgresDriver['rollbackTransaction']>[0]): Promise<void> {
    return super.rollbackTransaction(connection).catch(() => {});
  }
}

/**
 * Keeps the error that caused a rollback, such as a full disk. If the rollback fails too, Kysely's own dialect throws
 * the rollback's error instead.
 */
export class CauseKeepingDialect extends PostgresDialect {
  constructor(private readonly config: PostgresDialectConfig) {
    super(config);
  }

  override createDriver(): Driver {
    return new CauseKeepingDriver(this.config);
  }
}
