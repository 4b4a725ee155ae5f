/** Eight SDPLIB problems, from the file's text to a checked answer, beside CVXOPT on the same text. */
import { readFileSync } from "node:fs";
import { loadSolver, readSdpa } from "../../src/convex/index.js";
import { brief } from "../../src/core/text.js";
import { dataFolder } from "../accuracy/data.js";
import { duration, type Figure, fastest, runPeer } from "../figure.js";

/** Borchers's published answers, with the relative error allowed, or the status. */
const PUBLISHED: Record<string, [number, number] | string> = {
  control1: [17.78463, 1e-6],
  hinf1: [2.0326, 1e-4],
  theta1: [23, 1e-6],
  truss1: [-8.999996, 1e-6],
  truss3: [-9.109996, 1e-6],
  truss4: [-9.009996, 1e-6],
  infp1: "infeasible",
  infd1: "unbounded",
};
const MOST_SECONDS = 5;

export async function measure(): Promise<Figure[]> {
  const solver = await loadSolver();
  const texts = Object.keys(PUBLISHED).map((name) => readFileSync(`${dataFolder}/sdplib/${name}.dat-s`, "utf8"));
  const peers = runPeer<{ seconds: number; status: string; objective: number | null }[]>("sdplib.py", texts);
  const figures: Figure[] = [];
  for (const [k, [name, published]] of Object.entries(PUBLISHED).entries()) {
    const solve = () => solver.solve(readSdpa(texts[k]).problem);
    const [result, seconds, peer] = [solve(), await fastest(solve), peers[k]];
    const right =
      typeof published === "string"
        ? result.status === published
        : result.status === "optimal" && Math.abs(result.objective / published[0] - 1) <= published[1];
    const peerAnswer = peer.status === "optimal" ? brief(peer.objective ?? NaN, 8) : peer.status;
    figures.push({
      work: `SDPLIB ${name}`,
      ours: duration(seconds),
      peer: `CVXOPT ${duration(peer.seconds)} (${peerAnswer})`,
      result:
        result.status === "optimal"
          ? `${brief(result.objective, 8)} in ${result.diagnostics.iterations} iterations`
          : result.status,
      target: `${typeof published === "string" ? published : published[0]} in under ${MOST_SECONDS} s`,
      met: right && seconds < MOST_SECONDS,
    });
  }
  return figures;
}
