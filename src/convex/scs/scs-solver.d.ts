/** The part of scs-solver 1.0.2 that is used. The package has no types, and its README describes another result. */
declare module "scs-solver" {
  export interface Settings {
    scale: number;
    adaptiveScale: boolean;
    maxIters: number;
    epsAbs: number;
    epsRel: number;
    epsInfeas: number;
    timeLimitSecs: number;
    verbose: number;
    warmStart: boolean;
  }

  export interface Iterate {
    x: ArrayLike<number>;
    y: ArrayLike<number>;
    s: ArrayLike<number>;
  }

  export interface Scs {
    ScsSettings: new () => Settings;
    setDefaultSettings(settings: Settings): void;
    solve(
      data: Record<string, number | ArrayLike<number>>,
      cone: { z: number; l: number; q: number[]; qsize: number },
      settings: Settings,
      start: Iterate,
    ): Partial<Iterate> & { statusVal: number; info: { iter: number; scale: number } };
  }

  export default function createScs(hooks: { print(): void; printErr(): void }): Promise<Scs>;
}
