export {
  designHorizonEstimator,
  type Estimability,
  estimability,
  type HorizonEstimator,
  type HorizonOptions,
} from "../monitor/horizon/standalone.js";
