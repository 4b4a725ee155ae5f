/** What the attributes of a netCDF or HDF5 dataset say about its numbers, after the CF conventions. */
import { StampReader } from "../time/stamps.js";
import { timeUnit } from "../time/units.js";

/** What netCDF writes where a floating-point variable was never set. */
const DEFAULT_FILL = 9.969209968386869e36;

/** The stored numbers with their fill values missing, their scale and offset applied, and times in seconds since 1970. */
export function unpacked(
  stored: ArrayLike<number>,
  attribute: (name: string) => unknown,
): { data: ArrayLike<number>; unit?: string } {
  const numbers = (name: string): number[] => {
    const value = attribute(name) ?? [];
    return (typeof value === "object" ? Array.from(value as ArrayLike<unknown>) : [value]).map(Number);
  };
  const fills = [...numbers("_FillValue"), ...numbers("missing_value"), DEFAULT_FILL];
  const [[scale = 1], [offset = 0]] = [numbers("scale_factor"), numbers("add_offset")];
  const unit = attribute("units")?.toString();
  const [, step, date] = /^(\w+) since (.*)/.exec(unit ?? "") ?? [];
  const stamp = date?.replace(/\b\d\b(?=:)|(?<=:)\d\b/g, "0$&");
  const [size, origin] = [timeUnit(step)?.[1], stamp ? StampReader.for([stamp]).read(stamp) : NaN];
  const isTime = size !== undefined && !Number.isNaN(origin);
  const data = Float64Array.from(stored);
  for (let i = 0; i < data.length; i++) {
    const value = fills.includes(data[i]) ? NaN : data[i] * scale + offset;
    data[i] = isTime ? origin + value * size : value;
  }
  return { data, unit: isTime ? "s" : unit };
}
