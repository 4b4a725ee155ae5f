/** NumPy's .npy format, versions 1 to 3: a Python dictionary as text, then the array's bytes. */
import { checkSize } from "../bytes.js";
import { decodeText } from "../text/encoding.js";
import { isNumberType, readNumbers, viewOf } from "./numbers.js";
import { arrayVariable, type Variable } from "./variable.js";

const UNREADABLE: Record<string, string> = { c: "complex", O: "pickled Python objects", U: "text", S: "text" };
const PER_SECOND: Record<string, number> = { D: 1 / 86_400, h: 1 / 3600, m: 1 / 60, s: 1, ms: 1e3, us: 1e6, ns: 1e9 };

/** An item type such as "<f8" or "<M8[ns]". */
function parseType(descr: string): { little: boolean; kind: string; bytes: number; unit?: string } {
  const [, order, kind = "?", size = "0", unit] = /^([<>|=])([a-zA-Z])(\d*)(?:\[(\w+)\])?$/.exec(descr) ?? [];
  return { little: order !== ">", kind, bytes: Number(size) * (kind === "U" ? 4 : 1), unit };
}

function readField(
  name: string,
  descr: string,
  body: Uint8Array,
  shape: number[],
  columnMajor: boolean,
  stride?: number,
  leaf = name,
): Variable {
  const { little, kind, bytes, unit = "" } = parseType(descr);
  const isTime = kind.toLowerCase() === "m" && unit in PER_SECOND;
  const type = `${isTime ? "i" : kind === "b" ? "u" : kind}${bytes}`;
  if (!isNumberType(type)) return { name, kind: "other", what: UNREADABLE[kind] ?? `of type ${descr}` };
  const data = readNumbers(
    body,
    type,
    little,
    shape.reduce((count, size) => count * size, 1),
    stride,
  );
  const seconds = (ticks: number): number => (ticks === -(2 ** 63) ? NaN : ticks / PER_SECOND[unit]);
  return arrayVariable(name, shape, columnMajor, isTime ? data.map(seconds) : data, { leaf });
}

/** The array in a .npy file, or the fields of a structured one. */
export function readNpy(bytes: Uint8Array, name: string, source: string): Variable[] {
  const version = bytes[6];
  if (!(version >= 1 && version <= 3)) throw new Error(`its .npy version, ${version}, is not known`);
  const start = version === 1 ? 10 : 12;
  const end = start + (version === 1 ? viewOf(bytes).getUint16(8, true) : viewOf(bytes).getUint32(8, true));
  const header = end <= bytes.length ? decodeText(bytes, start, end) : "";
  const descr = /'descr':\s*(?:'([^']*)'|\[(.*)\])/.exec(header);
  const sizes = /'shape':\s*\(([\d\s,L]*)\)/.exec(header);
  const order = /'fortran_order':\s*(True|False)/.exec(header);
  if (!descr || !sizes || !order) throw new Error("its header is not a NumPy array's");
  const shape = (sizes[1].match(/\d+/g) ?? []).map(Number);
  checkSize(
    Math.min(
      8 * bytes.length,
      shape.reduce((product, size) => product * size, 8),
    ),
    source,
  );
  const [body, columnMajor] = [bytes.subarray(end), order[1] === "True"];
  if (descr[1] !== undefined) return [readField(name, descr[1], body, shape, columnMajor)];

  const field = /\('([^']*)',\s*'([^']*)'\)/g;
  const fields = [...descr[2].matchAll(field)];
  if (/[^\s,]/.test(descr[2].replace(field, "")) || fields.some(([, , type]) => parseType(type).bytes === 0)) {
    return [{ name, kind: "other", what: "a structured array with nested or pickled fields" }];
  }
  const stride = fields.reduce((sum, [, , type]) => sum + parseType(type).bytes, 0);
  let offset = 0;
  return fields.flatMap(([, fieldName, type]) => {
    const part = body.subarray(offset);
    offset += parseType(type).bytes;
    return fieldName === ""
      ? []
      : readField(name ? `${name}.${fieldName}` : fieldName, type, part, shape, columnMajor, stride, fieldName);
  });
}
