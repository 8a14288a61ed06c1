import { graphql } from '../api/graphql';
import { request } from '../api/request';
import { Download } from '../ui/download';
import { type FieldSource, frameVariables } from './field-source';

const FORMATS = [
  ['csv', 'CSV'],
  ['geojson', 'GeoJSON'],
  ['psvelo', 'GMT velo'],
  ['sinex', 'SINEX'],
  ['ssc', 'SSC'],
] as const;
type FieldFormat = (typeof FORMATS)[number][0];

const CHOSEN = graphql(`fragment Chosen on VelocityExport {
  csv @include(if: $csv) geojson @include(if: $geojson) psvelo @include(if: $psvelo)
  sinex @include(if: $sinex) ssc @include(if: $ssc)
}`);
const FILE = graphql(
  `fragment File on VelocityField {
  export @skip(if: $isTransformed) { ...Chosen }
  inFrame(frame: $inFrame) @include(if: $isTransformed) { export { ...Chosen } }
}`,
  [CHOSEN],
);
const CHOICES = `$inFrame: String!, $isTransformed: Boolean!, $csv: Boolean! = false, $geojson: Boolean! = false,
  $psvelo: Boolean! = false, $sinex: Boolean! = false, $ssc: Boolean! = false`;
const OF_SAVED = graphql(
  `query SavedFile($name: String!, ${CHOICES}) { savedVelocities(name: $name) { velocities { ...File } } }`,
  [FILE],
);
const OF_JOB = graphql(`query JobFile($id: ID!, ${CHOICES}) { job(id: $id) { velocities { ...File } } }`, [FILE]);
const OF_REQUEST = graphql(`query File($input: VelocityInput!, ${CHOICES}) { velocities(input: $input) { ...File } }`, [
  FILE,
]);

interface Props {
  readonly source: FieldSource;
  readonly asOf?: string;
}

async function fetchField({ source, asOf }: Props, format: FieldFormat) {
  const choices = { ...frameVariables(source), [format]: true };
  if (source.kind === 'saved')
    return (await request(OF_SAVED, { name: source.name, ...choices })).savedVelocities.velocities;
  if (source.kind === 'job') return (await request(OF_JOB, { id: source.id, ...choices })).job?.velocities;
  if (source.kind === 'request')
    return (await request(OF_REQUEST, { input: { ...source.input, asOf }, ...choices })).velocities;
  return undefined;
}

export function FieldDownload(props: Props) {
  const fetchFile = async (format: FieldFormat): Promise<File> => {
    const field = await fetchField(props, format);
    const text = (field?.inFrame ?? field)?.export?.[format];
    if (text === undefined) throw new Error('The result is no longer there. Estimate it again.');
    return new File([text], `velocities.${format === 'sinex' ? 'snx' : format}`);
  };
  return <Download formats={FORMATS} fetchFile={fetchFile} />;
}
