import type { Epoch } from '../../geodesy/coordinates/epoch.js';
import type { JumpCause, JumpKind, ReviewStatus } from '../../geodesy/stations/jump.js';
import type { SheetOptions } from '../csv/sheet.js';
import type { FileFormat } from '../input/format.js';

/** What jumps and outlier periods have in common. A field that the file does not give is undefined. */
interface ListingBase {
  /** Empty where a DOMES number alone names the station. */
  readonly code: string;
  readonly point: string;
  /** A station's id, DOMES number or long name, where the file has more than a code. */
  readonly ref?: string;
  readonly note?: string | null;
  readonly status?: ReviewStatus;
  /** The unit of the last digit of the entry's times, if that is a day or a minute. */
  readonly resolution?: number;
  /** The row's number, if the file is a spreadsheet. */
  readonly row?: number;
  /** The entry, and its version, from which the row was exported. */
  readonly origin?: { readonly id: string; readonly version: number };
  readonly removed?: boolean;
}

export interface JumpListing extends ListingBase {
  readonly epoch: Epoch;
  readonly kind?: JumpKind;
  readonly cause?: JumpCause;
}

export interface PeriodListing extends ListingBase {
  readonly from: Epoch;
  readonly to: Epoch;
  /** Null if the period applies to every network. */
  readonly network?: string | null;
}

export type Listing = JumpListing | PeriodListing;

/** The jumps and outlier periods of a file. */
export interface EntryList {
  readonly entries: readonly Listing[];
  readonly warnings: readonly string[];
}

export interface JumpListFormat<Id extends string = string> extends FileFormat<'jump list'> {
  /** In capitals. A user can name the format by it. */
  readonly id: Id;
  read(text: Buffer, options: SheetOptions): EntryList;
}
