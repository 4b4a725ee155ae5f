import { z } from "zod";
import type { CommonSettings } from "../options.js";

export const vibrationOptions = {};

const vibrationSchema = z.object(vibrationOptions);

export type VibrationSettings = CommonSettings & z.output<typeof vibrationSchema>;
