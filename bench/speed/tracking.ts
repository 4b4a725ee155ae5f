/** The default estimator against our online one, on Wan's VTOL with two actuator faults; and its growth. */
import { type DesignOptions, designMonitor, type SignalRecord, simulate } from "faultcone";
import { vtolFeedback as feedback, wanVtol } from "../../problems/plants/vtol.js";
import { type Figure, fastest, growth, speedup } from "../figure.js";
import { noise } from "../noise.js";

async function perSample(healthy: SignalRecord, record: SignalRecord, options: DesignOptions): Promise<number> {
  const monitor = await designMonitor(healthy, {
    inputs: "1-2",
    estimate: "1-2",
    detector: "none",
    past: 10,
    horizon: 30,
    ...options,
  });
  return (await fastest(() => monitor.run(record))) / record.rows;
}

export async function measure(): Promise<Figure[]> {
  const [healthy, record] = [1010, 10_000].map((samples, seed) =>
    simulate(wanVtol, { feedback, excitation: 1, samples, seed }),
  );
  const tracking = await perSample(healthy, record, {});
  return [
    speedup(
      "Tracking estimator, per sample",
      tracking,
      "our online",
      await perSample(healthy, record, { estimator: "online" }),
      3,
    ),
    growth("… 10× the horizon", await perSample(healthy, record, { horizon: 300 }), tracking),
    growth("… 10× the channels", await perSample(noise(6000, 60), noise(3000, 60, 2), { inputs: "1-20" }), tracking),
  ];
}
