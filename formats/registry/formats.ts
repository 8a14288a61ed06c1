// The registry of every format that is recognised by its content. To add one, write its file and give it a line here.
import { SINEX_EQUIPMENT } from '../equipment/sinex.js';
import { SITE_LOG } from '../equipment/site-log.js';
import { BERNESE_STA } from '../equipment/sta.js';
import { BERNESE_FRAME } from '../frame/bernese.js';
import type { FrameFormat, PairedFrameFormat, PostSeismicFormat } from '../frame/frame-format.js';
import { SINEX_POST_SEISMIC } from '../frame/post-seismic-sinex.js';
import { ITRF_POST_SEISMIC } from '../frame/post-seismic-table.js';
import { SINEX_FRAME } from '../frame/sinex-frame.js';
import { ITRF_SSC } from '../frame/ssc.js';
import type { EquipmentFormat } from '../input/equipment-history.js';
import { EARTHSCOPE_POS } from '../series/pos.js';
import type { SeriesFormat } from '../series/station-series.js';
import { NGL_TENV3 } from '../series/tenv3.js';
import { NGL_TXYZ2 } from '../series/txyz2.js';
import { IGS_XYZ } from '../series/xyz.js';
import { SINEX_SOLUTION, type SolutionFormat } from '../sinex/solution-format.js';
import { STACOV } from '../stacov/solution.js';
import { CSV_ENTRIES } from '../tables/csv.js';
import type { JumpListFormat } from '../tables/entry-list.js';
import { GLOBK_RENAMES } from '../tables/globk.js';
import { NGL_STEPS } from '../tables/ngl-steps.js';
import { SINEX_DISCONTINUITIES } from '../tables/sinex.js';

type AnyFormat =
  | SolutionFormat
  | SeriesFormat
  | FrameFormat
  | PairedFrameFormat
  | PostSeismicFormat
  | JumpListFormat
  | EquipmentFormat;

/** The order matters within a kind: the first format that recognises a file reads it. */
export const FORMATS = [
  // Solutions
  SINEX_SOLUTION,
  STACOV,
  // Station series
  NGL_TENV3,
  NGL_TXYZ2,
  EARTHSCOPE_POS,
  IGS_XYZ,
  // Frames
  BERNESE_FRAME,
  SINEX_FRAME,
  ITRF_SSC,
  // Post-seismic models
  SINEX_POST_SEISMIC,
  ITRF_POST_SEISMIC,
  // Jump lists
  CSV_ENTRIES,
  NGL_STEPS,
  SINEX_DISCONTINUITIES,
  GLOBK_RENAMES,
  // Equipment histories
  BERNESE_STA,
  SITE_LOG,
  SINEX_EQUIPMENT,
] as const satisfies readonly AnyFormat[];
