import { z } from "zod";
import type { CommonSettings } from "../options.js";

export const plantOptions = {};

const plantSchema = z.object(plantOptions);

export type PlantSettings = CommonSettings & z.output<typeof plantSchema>;
