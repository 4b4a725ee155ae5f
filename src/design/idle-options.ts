/** The one rule for options that would do nothing: one that is given, and that nothing in the design reads, is named. */

import { flagOf } from "../core/text.js";
import { detectors, estimators } from "../methods/registry.js";
import type { Methods } from "./choose-methods.js";
import type { Settings } from "./settings.js";
import { settingsFrom } from "./settings.js";

type Option = keyof Settings;

/** What is always read; then what each route reads, whatever its methods are. */
const ALWAYS: readonly Option[] = ["detector", "textbook", "signal", "onProgress"];
const CHANNELS: readonly Option[] = ["outputs", "ignore"];
const VARX: readonly Option[] = ["inputs", "past", "feedthrough", "validate", "angles"];
const FITTED: readonly Option[] = ["model", "inputs", "outputs", "validate"];
const ALARMS: readonly Option[] = ["falseAlarmRate", "onDelay", "offDelay"];
const ESTIMATES: readonly Option[] = ["estimate", "estimator"];

/** Options that leave others nothing to do. */
const OVERRIDES: readonly { by: Option; options: readonly Option[] }[] = [
  { by: "alpha", options: ["falseAlarmRate"] },
  { by: "textbook", options: ["validate", "wander", "angles", "lasting"] },
];

function optionsRead({ source, fitted, detector, estimator }: Methods): Option[] {
  const route = source === "plant" ? [] : [...CHANNELS, ...(detector?.fromRecords ? (["inputs"] as const) : VARX)];
  const detecting = detector ? [...ALARMS, ...detector.options] : [];
  const estimating = estimator
    ? [...ESTIMATES, ...(source === "plant" ? estimator.plantOptions : estimator.options)]
    : [];
  return [...ALWAYS, ...route, ...(fitted ? FITTED : []), ...detecting, ...estimating];
}

/** Ends the sentence "--flag has no effect …". */
function whyIdle(option: Option, { source, fitted, detector, estimator }: Methods): string {
  const readers = (rows: readonly { name: string; options: readonly Option[] }[]): string =>
    rows.flatMap(({ name, options }) => (options.includes(option) ? [name] : [])).join(", ");
  const [inDetectors, inEstimators] = [readers(detectors), readers(estimators)];
  if (option === "model") return "here: the plant is the first argument, and there are no records to fit it to";
  if (option === "solver" && fitted) return "here: the only program is the noise's, and SCS has no semidefinite cone";
  if (option === "solver") return "here: this design has no cone program";
  if (inDetectors || ALARMS.includes(option)) {
    return detector ? `on the ${detector.name} detector. It is for ${inDetectors}` : "without a detector";
  }
  if (detector?.fromRecords) return `with the ${detector.name} detector`;
  if (!estimator && (inEstimators || ESTIMATES.includes(option))) return "until faults are named with --estimate";
  return source === "plant" ? "with --model" : `on the ${estimator?.name} estimator. It is for ${inEstimators}`;
}

/**
 * The settings with each idle option back at its default, and a warning for each. `unread` are those that the
 * caller has no use for, with the end of their sentence.
 */
export function withoutIdleOptions(
  settings: Settings,
  methods: Methods,
  unread: Partial<Record<Option, string>> = {},
): { settings: Settings; warnings: string[] } {
  const [defaults, read] = [settingsFrom({}), optionsRead(methods)];
  const given = (Object.keys(settings) as Option[]).filter((option) => settings[option] !== defaults[option]);
  const reasonFor = (option: Option): string | undefined => {
    if (unread[option]) return unread[option];
    if (!read.includes(option)) return whyIdle(option, methods);
    const override = OVERRIDES.find(
      ({ by, options }) => options.includes(option) && given.includes(by) && read.includes(by),
    );
    return override && `with ${flagOf(override.by)}`;
  };
  const idle = given.filter(reasonFor);
  return {
    settings: { ...settings, ...Object.fromEntries(idle.map((option) => [option, defaults[option]])) },
    warnings: idle.map((option) => `${flagOf(option)} has no effect ${reasonFor(option)}.`),
  };
}
