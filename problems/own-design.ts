/**
 * Stating a design of your own, on SCS. Two sensors measure one flow at 400 Hz, so their difference is the bias of
 * the first, plus noise, plus mains hum somewhere between 48 and 52 Hz. Which weights g on the last 24 differences
 * estimate that bias with the least noise?
 *
 *   minimise    ‖g‖²
 *   subject to  Σ gₖ = 1               a constant bias is recovered whole
 *               |Σ k·gₖ| ≤ lag         a drifting one is at most `lag` samples late
 *               |Σ gₖ·e^(iωk)| ≤ 0.01  the hum is cut a hundredfold, at each frequency of a grid
 */
import { monitorFromFilter } from "faultcone";
import {
  abs,
  loadSolver,
  matmul,
  minimize,
  norm2,
  parameter,
  type Solution,
  SolveError,
  sum,
  sumSquares,
  variable,
} from "faultcone/convex";

const [TAPS, RATE, NOISE] = [24, 400, 0.1];
const ages = Array.from({ length: TAPS }, (_, k) => k);
const phasor = (hertz: number): number[][] =>
  [Math.cos, Math.sin].map((wave) => ages.map((k) => wave((2 * Math.PI * hertz * k) / RATE)));

const [g, lag] = [variable(TAPS), parameter()];
const prompt = abs(matmul([ages], g)).atMost(lag);
const quiet = [48, 49, 50, 51, 52].map((hertz) => norm2(matmul(phasor(hertz), g)).atMost(0.01));
const problem = minimize(sumSquares(g), [sum(g).equals(1), prompt, ...quiet]);

const solver = await loadSolver();
let design: Solution<"optimal"> | undefined;
console.log("lag   noise gain   variance saved per sample of lag");
for (const samples of [12, 9, 6, 3, 0]) {
  const result = solver.solve(problem, { parameters: [[lag, samples]], warmStart: design });
  if (result.status !== "optimal") throw new SolveError("filter design", result);
  const [gain, price] = [Math.sqrt(result.objective), result.dual(prompt).get(0, 0)];
  console.log(`${String(samples).padEnd(6)}${gain.toFixed(4).padEnd(13)}${price.toFixed(4)}`);
  design = result;
}
if (!design) throw new Error("No lag was tried.");

// The last design as a monitor: its state is the earlier differences, newest first.
const [newest, ...earlier] = design.vector(g);
const monitor = await monitorFromFilter({
  inputs: [],
  outputs: ["first", "second"],
  faults: ["bias"],
  A: earlier.map((_, i) => earlier.map((_, j) => Number(i === j + 1))),
  B: earlier.map((_, i) => (i === 0 ? [1, -1] : [0, 0])),
  C: [earlier],
  D: [[newest, -newest]],
  sd: [NOISE * Math.sqrt(design.objective)],
  settling: TAPS - 1,
});
const rows = Array.from({ length: 100 }, (_, k) => [5 + 0.01 * k + Math.sin((2 * Math.PI * 50.3 * k) / RATE), 5]);
const { estimate } = monitor.run(rows).estimates.bias;
console.log(`\nA bias that has drifted to 0.99, under hum of amplitude 1, is estimated as ${estimate[99].toFixed(3)}.`);
