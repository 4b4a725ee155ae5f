import { InputError } from "../core/errors.js";
import { LIMITS } from "../core/limits.js";
import { platformFailure } from "../core/platform.js";

export type Chunks = AsyncIterable<Uint8Array> | Iterable<Uint8Array>;

const CHUNK_BYTES = 1 << 16;

export function* chunksOf(bytes: Uint8Array): Generator<Uint8Array> {
  for (let at = 0; at < bytes.length; at += CHUNK_BYTES) yield bytes.subarray(at, at + CHUNK_BYTES);
}

function joinBytes(parts: readonly Uint8Array[]): Uint8Array<ArrayBuffer> {
  const joined = new Uint8Array(parts.reduce((sum, part) => sum + part.length, 0));
  let at = 0;
  for (const part of parts) {
    joined.set(part, at);
    at += part.length;
  }
  return joined;
}

/** One character per byte, for signatures and the ASCII headers of binary files. */
export function byteText(bytes: Uint8Array, start = 0, end = bytes.length): string {
  let text = "";
  for (let at = start; at < Math.min(end, bytes.length); at++) text += String.fromCharCode(bytes[at]);
  return text;
}

/** Refuses a file that needs this many bytes of memory, if that is past the limit. */
export function checkSize(bytes: number, source: string): void {
  if (bytes <= LIMITS.fileBytes) return;
  throw new InputError(
    `${source} is too large: unpacked, it is over the limit of ${LIMITS.fileBytes / 2 ** 20} MiB for a file that is ` +
      "held in memory. Split it; of a text file, --rows reads a part and `faultcone run` any length.",
  );
}

export function damaged(source: string, cause: unknown): Error {
  if (cause instanceof InputError) return cause;
  const failure = platformFailure(cause);
  if (failure) return failure;
  const detail = (cause instanceof Error ? cause.message : String(cause)).split("\n")[0].replace(/\.$/, "");
  return new InputError(`${source} is damaged or cut short: ${detail}. Copy or export it again.`);
}

/** Chunks of bytes, with a look at what comes first and a way to wait only so long. */
export class ByteSource {
  private readonly iterator: AsyncIterator<Uint8Array> | Iterator<Uint8Array>;
  private pending: Promise<Uint8Array | undefined> | undefined;

  constructor(chunks: Chunks) {
    this.iterator = Symbol.asyncIterator in chunks ? chunks[Symbol.asyncIterator]() : chunks[Symbol.iterator]();
  }

  /** The next chunk, or undefined at the end. */
  read(): Promise<Uint8Array | undefined> {
    const chunk = this.upcoming();
    this.pending = undefined;
    return chunk;
  }

  /** Whether `read` has its answer within this many milliseconds. */
  async readyWithin(milliseconds: number): Promise<boolean> {
    let timer: ReturnType<typeof setTimeout> | undefined;
    const late = new Promise<boolean>((resolve) => {
      timer = setTimeout(resolve, milliseconds, false);
    });
    return Promise.race([this.upcoming().then(() => true), late]).finally(() => clearTimeout(timer));
  }

  /** The first bytes, read until they are `enough` or the file ends. They stay to be read. */
  async peek(enough: (head: Uint8Array) => boolean): Promise<Uint8Array> {
    let head: Uint8Array = new Uint8Array();
    while (!enough(head)) {
      const chunk = await this.read();
      if (!chunk) break;
      head = head.length > 0 ? joinBytes([head, chunk]) : chunk;
    }
    this.pending = Promise.resolve(head);
    return head;
  }

  /** All that is left. */
  async rest(source: string): Promise<Uint8Array<ArrayBuffer>> {
    const parts: Uint8Array[] = [];
    for await (const chunk of limited(this, source)) parts.push(chunk);
    return joinBytes(parts);
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    for (let chunk = await this.read(); chunk; chunk = await this.read()) yield chunk;
  }

  private upcoming(): Promise<Uint8Array | undefined> {
    this.pending ??= Promise.resolve(this.iterator.next()).then((result) => (result.done ? undefined : result.value));
    return this.pending;
  }
}

/** The same chunks, refused as soon as they add up to more than a file in memory may hold. */
export async function* limited(chunks: Chunks, source: string): AsyncGenerator<Uint8Array> {
  let size = 0;
  for await (const chunk of chunks) {
    size += chunk.length;
    checkSize(size, source);
    yield chunk;
  }
}
