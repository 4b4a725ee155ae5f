/** MAT-files of version 7.3, which are HDF5 with each array's dimensions reversed; netCDF-4; and plain HDF5. */
import h5wasm, { Dataset, File, Group, Reference } from "h5wasm";
import { checkSize } from "../bytes.js";
import { unpacked } from "./conventions.js";
import { arrayVariable, cellVariable, MATLAB_OBJECT, textVariable, type Variable } from "./variable.js";

const NUMERIC_CLASS = /^(double|single|logical|char|u?int\d+)$/;
/** The classes of HDF5 types that are numbers: integer, float and enumeration, which is how NumPy's booleans are stored. */
const NUMBERS = [0, 1, 8];
/** Filters past this number are plug-ins, such as lzf and blosc. */
const LAST_BUILT_IN_FILTER = 6;
const DEEPEST = 8;
/** Links may form a loop or a lattice, so the walk is cut off. */
const MOST_VISITS = 100_000;

function numbersOf(stored: unknown): ArrayLike<number> {
  const items = (typeof stored === "object" && stored ? stored : [stored]) as ArrayLike<number | bigint>;
  return typeof items[0] === "number" ? (items as ArrayLike<number>) : Float64Array.from(items, Number);
}

/** A table with named fields, as a vector for each. */
function fieldsOf({ metadata, value }: Dataset, name: string): Variable[] {
  const rows = value as unknown[][];
  return (metadata.compound_type?.members ?? []).map(({ name: leaf, type }, j): Variable => {
    if (!NUMBERS.includes(type))
      return { name: `${name}.${leaf}`, kind: "other", what: "a field that is not one number" };
    return arrayVariable(`${name}.${leaf}`, [rows.length], false, numbersOf(rows.map((row) => row[j])), { leaf });
  });
}

/** pandas stores a frame as blocks of columns, each beside a list of their names, and its index as "axis1". */
function frameColumns(group: Group, members: readonly Variable[], prefix: string): Variable[] {
  return members.flatMap((member): Variable[] => {
    const own = member.name.slice(prefix.length);
    if (/^(axis0|block\d+_items)$/.test(own)) return [];
    const items = own.endsWith("_values") && group.get(own.replace("_values", "_items"));
    if (member.kind !== "numbers" || !(items instanceof Dataset)) return [member];
    const { rows, columns, data } = member;
    return Array.from(items.value as ArrayLike<unknown>, String).map((leaf, j) => {
      const column = Float64Array.from({ length: rows }, (_, i) => data[i * columns + j]);
      return arrayVariable(`${member.name}${columns > 1 ? j + 1 : ""}`, [rows], false, column, { leaf });
    });
  });
}

class Walk {
  private used = 0;
  private visits = 0;

  constructor(
    private readonly file: File,
    private readonly source: string,
  ) {}

  members(group: Group, prefix: string, depth: number): Variable[] {
    // "#refs#" and "#subsystem#" hold the insides of cells and objects. Links to other files are not followed.
    const names = group.keys().filter((name) => !name.startsWith("#"));
    const members = names.flatMap((name) => this.variables(group.get(name), prefix + name, depth + 1, name));
    return group.attrs.pandas_type?.value === "frame" ? frameColumns(group, members, prefix) : members;
  }

  private variables(entity: unknown, name: string, depth: number, leaf = name): Variable[] {
    if (++this.visits > MOST_VISITS) throw new Error(`it has more than ${MOST_VISITS} variables`);
    const other = (what: string): Variable[] => [{ name, kind: "other", what }];
    if (depth > DEEPEST || !(entity instanceof Group || entity instanceof Dataset)) return other("not an array");
    const { attrs } = entity;
    const matlabClass = attrs.MATLAB_class && String(attrs.MATLAB_class.value);
    if (entity instanceof Group) {
      if (attrs.MATLAB_sparse) return other("sparse (save full(…) instead)");
      return !matlabClass || matlabClass === "struct" ? this.members(entity, `${name}.`, depth) : other(MATLAB_OBJECT);
    }
    if (attrs.MATLAB_empty) return [arrayVariable(name, [0, 0], true, [])];
    if (String(attrs.NAME?.value).startsWith("This is a netCDF dimension but not")) return [];
    const plugIn = entity.filters.find(({ id }) => id > LAST_BUILT_IN_FILTER);
    if (plugIn) return other(`compressed with ${plugIn.name || `filter ${plugIn.id}`} (save it with gzip instead)`);
    const shape = entity.shape ?? [0];
    this.used += shape.reduce((bytes, size) => bytes * size, 8);
    checkSize(this.used, this.source);
    if (matlabClass === "cell") {
      const references = [entity.value].flat().filter((item) => item instanceof Reference);
      return [
        cellVariable(
          name,
          references.flatMap((item) => this.variables(this.file.dereference(item), name, depth + 1)),
        ),
      ];
    }
    if (matlabClass && !NUMERIC_CLASS.test(matlabClass)) return other(MATLAB_OBJECT);
    const fields = entity.metadata.compound_type?.members.map((member) => member.name).join();
    if (fields && fields !== "r,i" && !matlabClass && shape.length === 1) return fieldsOf(entity, name);
    if (!NUMBERS.includes(entity.metadata.type))
      return other(fields ? "complex, or a table of more than one dimension" : "not numbers");
    const data = numbersOf(entity.value);
    if (matlabClass === "char") return [textVariable(name, shape.at(-1) ?? 1, data)];
    if (matlabClass) return [arrayVariable(name, shape.toReversed(), true, data)];
    const { data: values, unit } = unpacked(data, (key) => attrs[key]?.value);
    return [arrayVariable(name, shape, false, values, { leaf, unit })];
  }
}

export async function readHdf5(bytes: Uint8Array, source: string): Promise<Variable[]> {
  const library = await h5wasm.ready;
  // Otherwise the library prints a failure and returns whatever was in its buffer.
  library.activate_throwing_error_handler();
  const path = "/faultcone.h5";
  library.FS.writeFile(path, bytes);
  let file: File | undefined;
  try {
    file = new File(path, "r");
    return new Walk(file, source).members(file, "", 0);
  } catch (error) {
    const message = error instanceof Error ? error.message : "";
    const cause = [...message.matchAll(/line \d+ in \w+\(\): (.*)/g)].at(-1)?.[1];
    throw cause ? new Error(cause) : error;
  } finally {
    file?.close();
    library.FS.unlink(path);
  }
}
