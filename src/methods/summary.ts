import { z } from "zod";

export const summarySchema = z.object({
  /** What was designed and what it promises, a line each, for a person. */
  facts: z.array(z.object({ label: z.string(), text: z.string() })),
  /** Reasons to doubt the design, each with its cure. */
  warnings: z.array(z.string()),
  /** The same for a program: `threshold`, `degreesOfFreedom` and so on, and `solver` evidence. */
  figures: z.record(z.string(), z.json()),
});

/** What a design found, and the evidence for it. */
export type DesignSummary = z.infer<typeof summarySchema>;

/** The summaries of a design's parts as one. */
export function joinSummaries(...parts: readonly (Partial<DesignSummary> | undefined)[]): DesignSummary {
  return {
    facts: parts.flatMap((part) => part?.facts ?? []),
    warnings: parts.flatMap((part) => part?.warnings ?? []),
    figures: Object.assign({}, ...parts.map((part) => part?.figures)),
  };
}
