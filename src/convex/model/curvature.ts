import { InputError } from "../../core/errors.js";
import { shapeOf } from "../../linalg/matrix.js";
import type { Curvature, Node } from "./graph.js";

export function isAffine(node: Node): boolean {
  return node.curvature === "constant" || node.curvature === "affine";
}

/** "a convex 1×1 expression" */
export function described(node: Node): string {
  return `${node.curvature === "affine" ? "an" : "a"} ${node.curvature} ${shapeOf(node)} expression`;
}

export function flipped(curvature: Curvature): Curvature {
  return curvature === "convex" ? "concave" : curvature === "concave" ? "convex" : curvature;
}

/** The curvature of a sum or a stack of parts. `where` names the operation in errors. */
export function joined(where: string, parts: readonly Curvature[]): Curvature {
  if (parts.includes("convex") && parts.includes("concave")) {
    throw new InputError(
      `${where}: a convex and a concave part together are neither. ` +
        "Norms and squares may be added to one another, but not subtracted.",
    );
  }
  return (["convex", "concave", "affine"] as const).find((kind) => parts.includes(kind)) ?? "constant";
}

export function requireAffine(where: string, node: Node): void {
  if (isAffine(node)) return;
  throw new InputError(
    `${where} needs an affine expression, but got ${described(node)}. Bound it by a new variable, and use that.`,
  );
}

/** The curvature of a product. A weight that is not known until the solve is taken as nonnegative, and checked then. */
export function productCurvature(where: string, a: Node, b: Node): Curvature {
  const [weight, other] = a.curvature === "constant" ? [a, b] : [b, a];
  if (weight.curvature !== "constant") {
    throw new InputError(
      `${where}: ${described(a)} times ${described(b)} is not convex. One factor must be a constant or a parameter; ` +
        "for X·S·Xᵀ use quadratic(X, S), and for squares sumSquares(x).",
    );
  }
  if (isAffine(other) || weight.operation.kind !== "constant") return other.curvature;
  const { entries } = weight.operation;
  if (entries.every((entry) => entry >= 0)) return other.curvature;
  if (entries.every((entry) => entry <= 0)) return flipped(other.curvature);
  throw new InputError(`${where}: weights of both signs make ${described(other)} neither convex nor concave.`);
}

/** Checks what `productCurvature` took on trust, now that the weights are known. */
export function checkWeights(weight: Node, entries: Float64Array, other: Node): void {
  if (isAffine(other) || weight.operation.kind === "constant") return;
  const negative = entries.find((entry) => entry < 0);
  if (negative === undefined) return;
  throw new InputError(
    `A weight on ${described(other)} is ${negative}, so the problem is not convex. Give it a value of 0 or more.`,
  );
}
