/** MAT-files of level 5 (saved with -v6 or -v7), after MathWorks, "MAT-File Format", chapter 1. */
import { ByteSource, byteText, checkSize, chunksOf } from "../bytes.js";
import { decodeText } from "../text/encoding.js";
import { inflate } from "./inflate.js";
import { type NumberType, readNumbers, viewOf } from "./numbers.js";
import { arrayVariable, cellVariable, MATLAB_OBJECT, textVariable, type Variable } from "./variable.js";

const HEADER_BYTES = 128;
const [MATRIX, COMPRESSED, UTF8] = [14, 15, 16];
/** How the numbers of an element are stored, which may be narrower than the array's class. */
const STORED: Record<number, NumberType> = {
  1: "i1",
  2: "u1",
  3: "i2",
  4: "u2",
  5: "i4",
  6: "u4",
  7: "f4",
  9: "f8",
  12: "i8",
  13: "u8",
  16: "u1",
  17: "u2",
  18: "u4",
};
const CLASS = { cell: 1, struct: 2, char: 4, sparse: 5, double: 6, uint64: 15, opaque: 17 };
const COMPLEX_FLAG = 0x800;
const DEEPEST = 8;

interface Element {
  type: number;
  body: Uint8Array;
}

class MatReader {
  /** Bytes unpacked or allocated so far. */
  private used = 0;

  constructor(
    private readonly little: boolean,
    private readonly source: string,
  ) {}

  /** Each element is a type and a length, then its body, padded to 8 bytes. Up to 4 bytes may share the tag's 8. */
  elements(bytes: Uint8Array): Element[] {
    const [view, elements]: [DataView, Element[]] = [viewOf(bytes), []];
    for (let at = 0; at < bytes.length; ) {
      if (at + 8 > bytes.length) throw new Error("it ends in the middle of a variable");
      const tag = view.getUint32(at, this.little);
      const small = tag >>> 16 > 0;
      const [type, start] = [tag & 0xffff, at + (small ? 4 : 8)];
      const length = small ? Math.min(4, tag >>> 16) : view.getUint32(at + 4, this.little);
      if (start + length > bytes.length) throw new Error("it ends in the middle of a variable");
      elements.push({ type, body: bytes.subarray(start, start + length) });
      at = small ? at + 8 : start + (type === COMPRESSED ? length : 8 * Math.ceil(length / 8));
    }
    return elements;
  }

  async unpacked(body: Uint8Array): Promise<Element[]> {
    const input = new ByteSource(inflate(new ByteSource(chunksOf(body)), "deflate", this.source));
    const head = await input.peek((bytes) => bytes.length >= 8);
    this.spend(viewOf(head).getUint32(4, this.little));
    return this.elements(await input.rest(this.source));
  }

  /** A matrix element as variables. `path` names it if it is a part of another. */
  variables(body: Uint8Array, path?: string, depth = 0): Variable[] {
    if (body.length === 0) return [arrayVariable(path ?? "", [0, 0], true, [])];
    const [flagElement, shapeElement, nameElement, ...parts] = this.elements(body);
    const flags = this.numbers(flagElement)[0];
    const kind = flags & 0xff;
    if (kind === CLASS.opaque)
      return [{ name: path ?? decodeText(shapeElement.body), kind: "other", what: MATLAB_OBJECT }];
    const name = path ?? decodeText(nameElement.body);
    const other = (what: string): Variable[] => [{ name, kind: "other", what }];
    const shape = Array.from(this.numbers(shapeElement));
    const count = shape.reduce((product, size) => product * size, 1);
    if (shape.some((size) => !Number.isInteger(size) || size < 0)) throw new Error(`"${name}" has an impossible size`);
    if (depth > DEEPEST) return other("nested too deeply");
    if (flags & COMPLEX_FLAG) return other("complex");

    if (kind >= CLASS.double && kind <= CLASS.uint64) {
      const data = this.numbers(parts[0]);
      if (data.length !== count) throw new Error(`"${name}" has ${data.length} numbers instead of ${count}`);
      return [arrayVariable(name, shape, true, data)];
    }
    if (kind === CLASS.char) {
      const codes =
        parts[0]?.type === UTF8
          ? decodeText(parts[0].body)
              .split("")
              .map((unit) => unit.charCodeAt(0))
          : this.numbers(parts[0]);
      return [textVariable(name, shape[0], codes)];
    }
    if (kind === CLASS.cell)
      return [
        cellVariable(
          name,
          parts.flatMap((part) => this.variables(part.body, name, depth + 1)),
        ),
      ];
    if (kind === CLASS.struct)
      return count === 1
        ? this.fields(name, parts, depth)
        : other("an array of structures, as Simulink's scopes save (choose the format Array instead)");
    return other(kind === CLASS.sparse ? "sparse (save full(…) instead)" : MATLAB_OBJECT);
  }

  private fields(name: string, [lengthElement, names, ...values]: Element[], depth: number): Variable[] {
    const length = this.numbers(lengthElement)[0];
    return values.flatMap(({ body }, i) => {
      const field = byteText(names.body, i * length, (i + 1) * length).split("\0")[0];
      return this.variables(body, `${name}.${field}`, depth + 1);
    });
  }

  private numbers(element: Element | undefined): Float64Array {
    const type = element && STORED[element.type];
    if (!element || !type) throw new Error("a variable is incomplete");
    const count = Math.floor(element.body.length / Number(type[1]));
    this.spend(8 * count - element.body.length);
    return readNumbers(element.body, type, this.little, count);
  }

  private spend(bytes: number): void {
    this.used += bytes;
    checkSize(this.used, this.source);
  }
}

export async function readMat5(bytes: Uint8Array, source: string): Promise<Variable[]> {
  const reader = new MatReader(byteText(bytes, 126, HEADER_BYTES) === "IM", source);
  const variables: Variable[][] = [];
  for (const element of reader.elements(bytes.subarray(HEADER_BYTES))) {
    for (const { type, body } of element.type === COMPRESSED ? await reader.unpacked(element.body) : [element]) {
      if (type === MATRIX) variables.push(reader.variables(body));
    }
  }
  // The nameless variable holds the insides of MATLAB's objects.
  return variables.flat().filter(({ name }) => name !== "");
}
