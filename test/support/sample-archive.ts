// A small simulated archive with every kind of content, and the queries that read that content back.
import { gzipSync } from 'node:zlib';
import { createToken, revokeTokens } from '../../db/access/tokens.js';
import { settledNow } from '../../db/sql/locks.js';
import { writeSinex } from '../../formats/sinex/write.js';
import { frameSinex } from '../../jobs/5-automation/demo/simulated-sinex.js';
import { startWorker } from '../../jobs/5-automation/worker/worker.js';
import { siteLog, withEquipment } from './equipment.js';
import { save } from './files.js';
import { runJob } from './jobs.js';
import { days, WRITERS } from './series.js';
import { region, weekFile } from './simulate.js';

const world = region({ count: 5, weeks: 120 });
const WEEKS = [0, 40, 80, 119];
const QUAKES =
  'time,latitude,longitude,depth,mag,id,place\n2021-02-03T04:05:06Z,50,10,10,8.5,sim1,"Simulated, Zürich"\n';

function weekOf(agency, week, seed) {
  const sinex = weekFile(world, week, { agency, seed, sigma: agency === 'AAA' ? 1e-3 : undefined });
  return gzipSync(withEquipment(writeSinex(sinex), 'R001', { antenna: 'ANT1            NONE' }));
}

const questionsAt = (asOf) => ({
  stored: `{
    networks { name scope statedFrame solutionCount defaultAlignment { frame } }
    frames { name realizes saved stationCount }
    solutions { nodes { id fileName epoch revision constraints ingestedAt revisions { id supersededAt } } }
    earlier: solutions(network: "A", asOf: "${asOf}") { nodes { id revision } }
    stations { nodes { id networks { name } } }
    station(ref: "R001") {
      series(network: "A", aligned: false) { columns { epoch x y z outlier } }
      jumps { id epoch note version author history { __typename } }
      earlier: jumps(asOf: "${asOf}") { note version }
      applied: jumps(table: "copy") { epoch earthquakeId }
      outlierPeriods { from to }
      equipment { kind type from source }
      earthquakes { __typename }
    }
    daily: station(ref: "SERI") { series(network: "S") { columns { epoch x } } }
    allSavedVelocities { name version author stale }
    savedVelocities(name: "V", version: 1) {
      supersededAt
      velocities { stations { segments { velocityEnuMmPerYr { east north up } } } }
    }
    jobs(states: [DONE]) { nodes { id kind finishedAt } }
  }`,
  computed: `{
    station(ref: "R002") { series(network: "C", alignment: { frame: "V" }) { columns { x y z sigmaUpMm } } }
    velocities(input: { networks: ["A"], frame: "F", asOf: "${asOf}" }) {
      stations { station { code } segments { velocityEnuMmPerYr { east north up } } }
    }
  }`,
});

/**
 * Fills the archive, and returns its tokens and the queries with their answers. One job is left waiting in the queue.
 */
export async function fillSample(archive) {
  const { db, query } = archive;
  const worker = await startWorker(archive.workspace, console.error);
  const run = async (mutation) => {
    const { state, error } = await runJob(archive, `mutation { ${mutation} { id } }`);
    if (state !== 'DONE') throw new Error(error);
  };
  await archive.addFrame('F', frameSinex(world, world.stations.slice(1)));
  await archive.addFrame('F', frameSinex(world, world.stations), undefined, 'ITRF2020');
  for (const [seed, agency] of ['AAA', 'BBB'].entries())
    await archive.ingest(
      agency[0],
      WEEKS.map((week) => weekOf(agency, week, seed)),
    );
  await archive.ingestPaths('S', [save('SERI.txyz2', WRITERS.txyz2('SERI', days(6)))]);
  const log = siteLog({
    code: 'R001',
    domes: world.stations[1].domes,
    antennas: [['ANT1', '1', '0.05', '2001-01-01']],
  });
  const { jump } = await query(
    `mutation ($log: String, $quakes: String) {
      importEquipment(file: { text: $log }) { isNew }
      importEarthquakes(file: { text: $quakes }) { addedCount }
      setDefaultAlignment(network: "B", alignment: { frame: "F" }) { name }
      jump: addJump(input: { station: "R001", epoch: 2021.4, kind: POSITION, note: "first" }) { id } }`,
    { log, quakes: QUAKES },
  );
  await run('startCombination(input: { networks: ["A", "B"], into: "C", frame: "F" })');
  await run('saveVelocities(name: "V", input: { networks: ["A"], frame: "F" })');

  const questions = questionsAt(new Date(await settledNow(db)).toISOString());
  await archive.ingest('A', [weekOf('AAA', 40, 9)]);
  await query(`mutation {
    updateJump(id: "${jump.id}", version: 1, input: { note: "zweite Fassung: größer" }) { id }
    addOutlierPeriod(input: { station: "R001", from: 2020, to: 2020.5 }) { id }
    copyTable(from: "default", to: "copy") { name }
    applyEarthquakes(table: "copy") { __typename }
    setStatedFrame(network: "B", frame: "ITRF2020") { name } }`);
  await run('updateVelocities(name: "V")');
  await worker.stop();
  const { job } = await query('mutation { job: startVelocities(input: { networks: ["B"], frame: "F" }) { id } }');
  const revokedToken = await createToken(db, 'gone');
  await revokeTokens(db, 'gone');
  const answers = { stored: await query(questions.stored), computed: await query(questions.computed) };
  return { token: archive.token, revokedToken, waitingJob: job.id, questions, answers };
}
