import { close, constants, createReadStream, fstat, open, read } from "node:fs";
import { stat } from "node:fs/promises";
import { Socket } from "node:net";
import type { Readable } from "node:stream";
import { promisify } from "node:util";
import { InputError } from "../core/errors.js";
import { fileFailure } from "./failure.js";

const CHUNK_BYTES = 1 << 17;

async function bytesAt(fd: number, position: number): Promise<Uint8Array> {
  return (await promisify(read)(fd, new Uint8Array(4), 0, 4, position)).buffer;
}

/** Whether the path is stdin, a pipe or a device. One that cannot be read is refused, before any work is done. */
export async function isFeed(path: string): Promise<boolean> {
  if (path === "-") return true;
  return !(await stat(path).catch((error) => Promise.reject(fileFailure(error, "read", path)))).isFile();
}

/** A file, a named pipe or stdin, as chunks of bytes. Failures to read it are InputErrors. */
export class InputFile {
  /** Bytes given out so far. */
  taken = 0;

  /** `size` is known only for an ordinary file; anything else may be a live feed. */
  private constructor(
    readonly name: string,
    private readonly stream: Readable,
    readonly size?: number,
    /** Its first and last four bytes. */
    readonly ends: readonly Uint8Array[] = [],
  ) {}

  /** Opens `path`, or stdin for "-", for as long as `work` takes. */
  static async use<Result>(path: string, work: (file: InputFile) => Promise<Result>): Promise<Result> {
    if (typeof path !== "string" || path.includes("\0")) throw new InputError("The path of a file must be a string.");
    const file = path === "-" ? new InputFile("stdin", process.stdin) : await InputFile.open(path);
    try {
      return await work(file);
    } finally {
      file.close();
    }
  }

  private static async open(path: string): Promise<InputFile> {
    try {
      const fd = await promisify(open)(path, constants.O_RDONLY);
      const stats = await promisify(fstat)(fd);
      if (stats.isDirectory()) {
        await promisify(close)(fd);
        throw new InputError(`Cannot read ${path}: it is a folder, not a file.`);
      }
      // A pipe is read through the event loop, since a read that waits in a thread cannot be stopped.
      const stream = stats.isFIFO()
        ? new Socket({ fd, writable: false })
        : createReadStream(path, { fd, highWaterMark: CHUNK_BYTES });
      const ends = stats.isFile() && stats.size >= 4 ? [await bytesAt(fd, 0), await bytesAt(fd, stats.size - 4)] : [];
      return new InputFile(path, stream, stats.isFile() ? stats.size : undefined, ends);
    } catch (error) {
      throw fileFailure(error, "read", path);
    }
  }

  /** Ends the reading; a wait for the next chunk rejects. */
  close(): void {
    this.stream.destroy();
  }

  async *[Symbol.asyncIterator](): AsyncGenerator<Uint8Array> {
    try {
      for await (const chunk of this.stream) {
        this.taken += chunk.length;
        yield chunk;
      }
    } catch (error) {
      throw fileFailure(error, "read", this.name);
    }
  }
}
