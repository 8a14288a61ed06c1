import { type Driver, PostgresDialect, type PostgresDialectConfig, PostgresDriver } from 'kysely';

class CauseKeepingDriver extends PostgresDriver {
  /** A rollback fails when the connection has gone, and Kysely then drops that connection. */
  override rollbackTransaction(connection: Parameters<PostgresDriver['rollbackTransaction']>[0]): Promise<void> {
    return super.rollbackTransaction(connection).catch(() => {});
  }
}

/** Kysely's own throws a failed rollback's error in the place of the one that says why, such as a full disk. */
export class CauseKeepingDialect extends PostgresDialect {
  constructor(private readonly config: PostgresDialectConfig) {
    super(config);
  }

  override createDriver(): Driver {
    return new CauseKeepingDriver(this.config);
  }
}
