/** MAT-files of version 7.3, which are HDF5 with each array's dimensions reversed; and plain HDF5 datasets. */
import h5wasm, { Dataset, File, Group, Reference } from "h5wasm";
import { checkSize } from "../bytes.js";
import { arrayVariable, cellVariable, MATLAB_OBJECT, textVariable, type Variable } from "./variable.js";

const NUMERIC_CLASS = /^(double|single|logical|char|u?int\d+)$/;
const [INTEGER, FLOAT] = [0, 1];
const DEEPEST = 8;
/** Links may form a loop or a lattice, so the walk is cut off. */
const MOST_VISITS = 100_000;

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
    return names.flatMap((name) => this.variables(group.get(name), prefix + name, depth + 1));
  }

  private variables(entity: unknown, name: string, depth: number): Variable[] {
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
    if (![INTEGER, FLOAT].includes(entity.metadata.type)) return other("complex, or not numbers");
    const stored = entity.value;
    const items = (typeof stored === "object" && stored ? stored : [stored]) as ArrayLike<number | bigint>;
    const data = typeof items[0] === "bigint" ? Float64Array.from(items, Number) : (items as ArrayLike<number>);
    if (matlabClass === "char") return [textVariable(name, shape.at(-1) ?? 1, data)];
    return [arrayVariable(name, matlabClass ? shape.toReversed() : shape, Boolean(matlabClass), data)];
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
