// The ready sources: built-in address templates for the data centres' products, by name. None has been tried against
// its live service. docs/tasks/chain.md lists them.
import type { NetworkScope } from '../../../db/sql/tables.js';
import type { RemoteSource } from './source.js';

/** {CCC} and {ccc} in its templates stand for an analysis centre's code. */
export interface ReadySource extends Pick<RemoteSource, 'urls' | 'span'> {
  readonly scope: NetworkScope;
}

type ProductSpan = RemoteSource['span'];

function longName(product: string, span: ProductSpan): string {
  return `${product}_{yyyy}{ddd}0000_${span === 'WEEK' ? '07D_07D' : '01D_01D'}_SOL.SNX.gz`;
}

function readySource(scope: NetworkScope, span: ProductSpan, folder: string, names: readonly string[]): ReadySource {
  return { scope, span, urls: names.map((name) => `${folder}/{week}/${name}`) };
}

/** The IGS's long product names start with week 2238. Earlier weeks have short names. */
function igs(folder: string, span: ProductSpan): ReadySource {
  return readySource('GLOBAL', span, folder, [
    longName('IGS0OPSSNX', span),
    `igs{yy}P{week}${span === 'DAY' ? '{dow}' : ''}.snx.Z`,
  ]);
}

/** Before week 2238, the third reprocessing is preferred to what was published at the time. */
function epn(folder: string, span: ProductSpan): ReadySource {
  return readySource('REGIONAL', span, folder, [
    longName('EUR0OPSSNX', span),
    longName('EUR0E03SNX', span),
    'eur{week}{dow}.snx.Z',
  ]);
}

function epnCentre(span: ProductSpan): ReadySource {
  return readySource('REGIONAL', span, BKG, [longName('{CCC}0EPNFIN', span), '{ccc}{week}{dow}.snx.Z']);
}

const CDDIS = 'https://cddis.nasa.gov/archive/gnss/products';
const IGN = 'ftp://igs.ign.fr/pub/igs/products';
const BKG = 'https://igs.bkg.bund.de/root_ftp/EUREF/products';
const SIRGAS = 'https://www.sirgas.org/archive/gps/SIRGAS';

export const READY_SOURCES: ReadonlyMap<string, ReadySource> = new Map(
  Object.entries({
    'igs-cddis': igs(CDDIS, 'WEEK'),
    'igs-cddis-daily': igs(CDDIS, 'DAY'),
    'igs-cddis-ftps': igs('ftps://gdc.cddis.eosdis.nasa.gov/gnss/products', 'WEEK'),
    'igs-ign': igs(IGN, 'WEEK'),
    'igs-ign-daily': igs(IGN, 'DAY'),
    'epn-bkg': epn(BKG, 'WEEK'),
    'epn-bkg-daily': epn(BKG, 'DAY'),
    'epn-bev': epn('https://gnss.bev.gv.at/at.gv.bev.dc/data/products', 'WEEK'),
    'epn-centre': epnCentre('WEEK'),
    'epn-centre-daily': epnCentre('DAY'),
    sirgas: readySource('REGIONAL', 'WEEK', SIRGAS, ['SIR{week}7.SNX']),
    'sirgas-aligned': readySource('REGIONAL', 'WEEK', SIRGAS, ['sir{yy}P{week}.snx']),
  }),
);
