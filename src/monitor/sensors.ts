import { z } from "zod";
import { InputError } from "../core/errors.js";
import { BRIEF_DROPOUT } from "../core/limits.js";
import { angleSchema, Unwrapper } from "../identify/angles.js";
import { BANDS, sensorProfileSchema } from "../identify/sensor-profile.js";
import { RoundingWatch } from "./rounding.js";

/** Watches the channels as instruments: which are dead or frozen, how they are rounded, and where they wrap. */

export const sensorsSchema = z.object({
  profiles: z.array(sensorProfileSchema),
  angles: z.array(angleSchema),
  /** Whether a blank row starts a new run, as it did in the healthy data, and is not bridged. */
  blanksSeparate: z.boolean(),
});
export type Sensors = z.infer<typeof sensorsSchema>;

/** Values past this would overflow when squared; like NaN, they are a logger's way to say "no reading". */
export const LARGEST_SAMPLE = 1e100;

export class SensorWatch {
  readonly state: readonly Float64Array[];
  /** After `read`: 1 for each channel that is dead or frozen. */
  readonly failed: Uint8Array;
  /** After `read`: each channel's rounding step in standard deviations, if that is coarser than when healthy. */
  readonly rounding: Float64Array;
  /** After `read`: whether a channel is frozen, or has been missing for longer than a dropout. */
  lacking = false;
  readonly unwrapper: Unwrapper;

  private readonly last: Float64Array;
  /** Samples for which each channel has had its last value, and has been missing. */
  private readonly held: Float64Array;
  private readonly missing: Float64Array;
  /** Samples in a row that had no reading at all. */
  private readonly blanks = new Float64Array(1);
  private readonly grids: RoundingWatch;

  constructor(
    private readonly sensors: Sensors,
    private readonly scales: readonly number[],
  ) {
    const n = scales.length;
    if (sensors.profiles.length !== n || sensors.angles.some(({ channel }) => channel >= n)) {
      throw new InputError(`Its sensors are not those of its ${n} channels.`);
    }
    [this.last, this.held, this.missing, this.rounding] = [0, 1, 2, 3].map(() => new Float64Array(n));
    this.failed = new Uint8Array(n);
    this.grids = new RoundingWatch(sensors.profiles, scales);
    this.unwrapper = new Unwrapper(sensors.angles);
    this.state = [this.last, this.held, this.missing, this.blanks, ...this.grids.state, this.unwrapper.state];
  }

  /** Whether the latest samples had no reading at all for longer than a dropout. */
  get isSilent(): boolean {
    return this.blanks[0] > (this.sensors.blanksSeparate ? 0 : BRIEF_DROPOUT);
  }

  /** Takes a sample in the user's units, with NaN for what is missing. Makes frozen values NaN too, and unwraps angles. */
  read(sample: Float64Array): void {
    const { last, held, missing, failed, grids } = this;
    let present = 0;
    for (let c = 0; c < sample.length; c++) if (!Number.isNaN(sample[c])) present++;
    this.blanks[0] = present > 0 ? 0 : this.blanks[0] + 1;
    this.lacking = false;
    let coarse = 0;
    for (let c = 0; c < sample.length; c++) {
      const value = sample[c];
      if (Number.isNaN(value)) {
        // When all are missing it is the logger that is silent, and not each sensor that is dead.
        if (present > 0 || sample.length === 1) missing[c]++;
      } else {
        if (value !== last[c]) {
          grids.observe(c, value, Math.abs(value - last[c]));
          held[c] = 0;
        }
        held[c]++;
        missing[c] = 0;
        last[c] = value;
      }
      this.rounding[c] = grids.stepOf(c) / this.scales[c];
      if (this.rounding[c] > 0) coarse++;
    }
    for (let c = 0; c < sample.length; c++) {
      const isFrozen = held[c] > 1 && held[c] > this.longestHold(c, coarse > 0);
      failed[c] = Number(isFrozen || missing[c] > this.sensors.profiles[c].dead);
      if (isFrozen) sample[c] = NaN;
      if (isFrozen || missing[c] > BRIEF_DROPOUT) this.lacking = true;
    }
    this.unwrapper.unwrap(sample);
  }

  /** Beside a channel that is coarsely rounded, one whose grid is not known yet may be so too. */
  private longestHold(channel: number, besideCoarse: boolean): number {
    const { least, most, frozen } = this.sensors.profiles[channel];
    const [value, step] = [this.last[channel], this.rounding[channel]];
    if (step === 0 && besideCoarse && this.grids.mayBeCoarse(channel)) return frozen[frozen.length - 1];
    if (step === 0) return frozen[value === least || value === most ? 0 : 1];
    let band = 0;
    while (band < BANDS.length - 1 && BANDS[band] < step) band++;
    return frozen[2 + band];
  }
}
