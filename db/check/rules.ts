// The checks of `densify check` that SQL can make. Each query returns one message for each problem that it finds.
import pg from 'pg';
import { quote, type SchemaTable } from '../backup/catalogue.js';
import type { Snapshot } from '../backup/snapshot.js';

export type ReportProblem = (problem: string) => void;
export type ArchiveCheck = (snapshot: Snapshot, report: ReportProblem) => Promise<void>;

function rule(...queries: string[]): ArchiveCheck {
  return async ({ copy }, report) => {
    // In a tuple with one field, the text starts after six bytes: the count of fields and the length.
    for (const query of queries) await copy(query, (tuple) => report(tuple.toString('utf8', 6)));
  };
}

export const checkPositions = rule(
  `select case
      when s.id is null then format('%s positions belong to no solution.', count)
      when count is null then format('Solution %s has no positions.', key)
      else format('Solution %s has %s positions of %s stations, which does not match what was recorded when it was stored.', key, count, stations) end
    from solution s full join (
      select solution_id, count(*), count(distinct entry) as entries, min(entry) as first, max(entry) as last,
        count(distinct (code || ' ' || point) collate "C") as stations, count(site.id) as placed, min(epoch) as since, max(epoch) as until
      from station_position left join site on site.id = site_id group by solution_id) p on solution_id = s.id
    where (entries, first, last, placed, stations, since, until)
      is distinct from (count, 0, count - 1, count, station_count, s.first_epoch, s.last_epoch) or s.id is null or count is null`,
);

export const checkRevisions = rule(
  `select format('%s of the network %s has %s current revisions, and %s in all, numbered up to %s. Exactly one should be current, and no number should be missing.', slot, name, current, count, last)
    from (select network_id, slot, count(*), max(revision) as last, count(*) filter (where superseded_at is null) as current
      from solution group by network_id, slot) slots join network on network.id = network_id
    where current <> 1 or count <> last`,
  `select format('Solution %s and the history of its revisions disagree on whether it is current.', key) from solution s
    where (select count(*) from solution_term t where solution_id = s.id and t.superseded_at is null) <> (superseded_at is null)::integer`,
);

export const checkStations = rule(
  `select format('The station record %s is not listed by its station.', key) from site
    where not exists (select from station where station.id = station_id and site.id = any(site_ids))`,
  `select format('The station %s lists a station record that does not belong to it, or omits one that does.', id) from station
    where cardinality(site_ids) <> (select count(*) from site where station_id = station.id)`,
  `select format('The network %s has a stored count of %s solutions with the station record %s, but the true count is %s.', name, coalesce(solution_count, 0), key, coalesce(count, 0))
    from network_site full join (
      select network_id, site_id, count(distinct solution_id) from station_position join solution on solution.id = solution_id
      where superseded_at is null group by network_id, site_id) held using (network_id, site_id)
      join network on network.id = network_id join site on site.id = site_id
    where coalesce(solution_count, 0) <> coalesce(count, 0)`,
);

export const checkFrames = rule(
  `select format('A revision of the frame %s has %s of its %s stations.', name, count, station_count)
    from frame, lateral (select count(*) from frame_station where frame_id = frame.id) stations where count <> station_count`,
  `select format('The frame %s has no current revision, or more than one.', min(name)) from frame
    group by name_key having count(*) filter (where superseded_at is null) <> 1`,
  `select format('A revision of the frame %s has neither a file nor a saved solution.', name) from frame
    where file_id is null and not exists (select from saved_velocities where frame_id = frame.id)`,
);

export const checkEntries = rule(
  ...['jump', 'outlier_period'].map(
    (table) => `select format('The entry %s of %s lacks a version, or has the wrong current version.', id, min(code))
      from ${table} group by id
      having count(*) <> max(version) or array_agg(version) filter (where superseded_at is null) is distinct from array[max(version)]`,
  ),
);

/** Checks the references that no foreign key enforces. */
export const checkReferences = rule(
  `select format('Solution %s has no original file.', key) from solution where file_id is null`,
  `select format('Solution %s refers to equipment that is missing from the archive.', key) from solution join solution_equipment on solution_id = id
    where cardinality(setup_ids) <> (select count(*) from equipment_setup setup where setup.id = any(setup_ids))`,
  `select distinct format('The combination %s has an input that is missing from the archive.', key)
    from solution join combination on solution_id = id, json_array_elements(report -> 'inputs') input
    where not exists (select from solution own where own.id = (input ->> 'solutionId')::integer)`,
  `select format('The job %s is marked as done, but has no result.', id) from job where state = 'DONE' and result_id is null and report is null`,
);

function nonFinite({ name, columns }: SchemaTable): string[] {
  const floats = columns.filter(({ type }) => type === 'double precision').map((column) => quote(column.name));
  // In PostgreSQL, NaN is greater than infinity.
  const isWrong = floats.map((column) => `abs(${column}) >= 'infinity'`).join(' or ');
  const sentence = `'Rows of ' || ${pg.escapeLiteral(name)} || ' with a number that is not finite: ' || count(*) || '.'`;
  return floats.length === 0 ? [] : [`select ${sentence} from ${quote(name)} where ${isWrong} having count(*) > 0`];
}

export const checkNumbers: ArchiveCheck = (snapshot, report) =>
  rule(...snapshot.tables.flatMap(nonFinite))(snapshot, report);

export const checkCovarianceRows = rule(
  `select format('Solution %s has %s rows of its %s covariance, and should have %s.', key, coalesce(count, 0), variant, coalesce(expected, 0))
    from (select solution_id, variant, count(*), min(entry) as first, max(entry) as last from covariance_row group by solution_id, variant) stored
    full join (
      select solution_id, variant, expected
      from (select solution_id, count(*) as expected, bool_or(free_x is not null and inner_xx is not null) as has_free
        from station_position group by solution_id) p
        join solution on id = solution_id, lateral (values ('published', has_published_matrix), ('free', has_free)) v (variant, has)
      where has) wanted using (solution_id, variant)
    join solution on id = solution_id
    where (count, first, last) is distinct from (expected, 0, expected - 1)`,
);
