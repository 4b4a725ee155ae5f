import { type ByteSource, checkSize, damaged } from "../bytes.js";

/** The most that deflate can expand its input. */
const GREATEST_RATIO = 1032;

/**
 * Unpacks gzip or zlib data and verifies its checksum. Input is fed in only while the caller waits for output,
 * because the platform's streams would otherwise queue hundreds of megabytes.
 */
export async function* inflate(
  input: ByteSource,
  format: "gzip" | "deflate",
  source: string,
): AsyncGenerator<Uint8Array> {
  const { readable, writable } = new DecompressionStream(format);
  const [reader, writer] = [readable.getReader(), writable.getWriter()];
  let feeding: Promise<undefined> | undefined;
  const feed = async (): Promise<undefined> => {
    const chunk = await input.read();
    // A failure to write is also a failure to read, and is reported there.
    await (chunk ? writer.write(chunk as Uint8Array<ArrayBuffer>) : writer.close()).catch(() => {});
    feeding = chunk ? undefined : new Promise(() => {});
  };
  for (;;) {
    const output = reader.read().catch((error) => Promise.reject(damaged(source, error)));
    let result = await Promise.race([output, turn()]);
    while (!result) {
      feeding ??= feed();
      result = await Promise.race([output, feeding]);
    }
    if (result.done) return;
    yield result.value;
  }
}

/** Resolves after output that is already queued has had its chance. */
function turn(): Promise<undefined> {
  return new Promise((resolve) => setTimeout(resolve, 0, undefined));
}

/** Refuses a gzip file at once if the size in its last four bytes is both believable and past the limit. */
export function checkGzipSize(head: Uint8Array, tail: Uint8Array, packedBytes: number, source: string): void {
  if (head[0] !== 0x1f || head[1] !== 0x8b || tail.length < 4) return;
  const size = new DataView(tail.buffer, tail.byteOffset).getUint32(tail.length - 4, true);
  if (size <= GREATEST_RATIO * packedBytes) checkSize(size, `${source}, unless it is cut short,`);
}
