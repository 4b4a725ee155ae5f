/** What is exported must keep working in every later release, so add to these lists with care and never take away. */
import { readFileSync } from "node:fs";
import { expect, test } from "vitest";

const SURFACE = {
  "index.ts": `
    ArrayOptions CExportOptions ComputationError Control Curve DesignOptions DesignSummary Episode Estimability
    EvaluateOptions Evaluation
    FaultFilter FittedFault Fleet FleetMonitors FleetState GlrDecision HealthyRecords HorizonEstimator HorizonOptions IdentifiedVarx InputError
    MachineStanding MatrixLike ModalAnalysis Mode ModeSuspect ModesOptions Monitor MonitorState NoiseKind Plant PlantDescription
    Progress ReadOptions RecordLike RunOptions RunResult Sample SignalRecord SimulatedFault Simulation SimulationOptions
    SlidingGlrOptions StabilisationPole StepResult StructureDescription Suspect addHealthyData
    createFleet designHorizonEstimator designMonitor designMonitorFromPlant designReport estimability evaluateMonitor exportC fleetReport identifyModes
    identifyVarx loadMonitor modesReport monitorFromFilter parseRecord plantFrom recordFrom runReport simulate
    slidingGlr tradeOffs tradeOffsFromPlant tradeOffsReport`,
  "convex/index.ts": `
    Constraint Diagnostics Expression Operand Problem Quadratic Result SdpaProblem Solution SolveError SolveOptions
    Solver Value abs blocks constant diagonalMatrix diagonalOf huber identity kron largestEigenvalue loadSolver matmul
    max maximize min minimize norm1 norm2 normFrobenius normInf normNuclear normSpectral parameter pos psd quadratic
    readSdpa reshape rootDeterminant sum sumSquares symmetricVariable trace variable writeSdpa`,
  "node/index.ts": `
    readMonitor readPlant readRecord readRecords writeFileAtomic writeMonitor`,
};

/** Every name that an entry exports, types included, with the file that it comes from. */
function exportsOf(entry) {
  const url = new URL(`../src/${entry}`, import.meta.url);
  return Array.from(readFileSync(url, "utf8").matchAll(/^export (?:type )?(\*|\{[^}]*\}) from "(.*)\.js"/gm)).flatMap(
    ([, names, path]) => names.match(/(?!type )\b\w+|\*/g).map((name) => ({ name, file: new URL(`${path}.ts`, url) })),
  );
}

test.each(Object.keys(SURFACE))("%s exports exactly what it promises", async (entry) => {
  const names = exportsOf(entry).map(({ name }) => name);
  expect(names.toSorted()).toEqual(SURFACE[entry].trim().split(/\s+/));
  expect(names).toEqual(
    expect.arrayContaining(Object.keys(await import(new URL(`../src/${entry}`, import.meta.url).href))),
  );
});

test.each(Object.keys(SURFACE))("every function and class of %s has a doc comment", (entry) => {
  const bare = exportsOf(entry).filter(({ name, file }) =>
    new RegExp(`(?<!\\*/\\n)^export (async )?(function|class) ${name}\\b`, "m").test(readFileSync(file, "utf8")),
  );
  expect(bare.map(({ name }) => name)).toEqual([]);
});
