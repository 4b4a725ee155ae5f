import { InputError } from "../core/errors.js";

const CAUSES: Record<string, string> = {
  ENOENT: "there is no such file or folder",
  ENOTDIR: "a part of the path is not a folder",
  EISDIR: "it is a folder, not a file",
  EACCES: "permission is denied",
  EPERM: "permission is denied",
  EROFS: "the file system is read-only",
  ENOSPC: "the disk is full",
  EDQUOT: "the disk quota is used up",
  EFBIG: "the file would be larger than the system allows",
  ELOOP: "its symbolic links form a loop",
  ENAMETOOLONG: "the name is too long",
};

export function errorCode(error: unknown): string | undefined {
  return error instanceof Error && "code" in error && typeof error.code === "string" ? error.code : undefined;
}

/** Whether a write failed only because the reader of a pipe has had enough, as `head` does. */
export function isClosedPipe(error: unknown): boolean {
  const code = errorCode(error instanceof Error && error.cause ? error.cause : error);
  return code === "EPIPE" || code === "ECONNRESET";
}

/** A failure of the file system in plain words. Any other error is returned as it is. */
export function fileFailure(error: unknown, action: "read" | "write", path: string): unknown {
  if (!(error instanceof Error && "syscall" in error)) return error;
  const cause = CAUSES[errorCode(error) ?? ""] ?? error.message;
  return new InputError(`Cannot ${action} ${path}: ${cause}.`, { cause: error });
}
