/** Seeded random numbers from Doty-Humphrey's sfc32 generator: the same seed gives the same stream everywhere. */
export class Random {
  private readonly words: Uint32Array;

  constructor(seed: number) {
    this.words = Uint32Array.of(0x9e3779b9, seed, seed / 2 ** 32, 1);
    for (let i = 0; i < 20; i++) this.uniform();
  }

  /** Uniform on the open interval (0, 1). */
  uniform(): number {
    const s = this.words;
    const word = (s[0] + s[1] + s[3]++) >>> 0;
    s[0] = s[1] ^ (s[1] >>> 9);
    s[1] = s[2] + (s[2] << 3);
    s[2] = ((s[2] << 21) | (s[2] >>> 11)) + word;
    return (word + 0.5) / 2 ** 32;
  }

  /** Standard normal, by Marsaglia's polar method. */
  normal(): number {
    for (;;) {
      const x = 2 * this.uniform() - 1;
      const y = 2 * this.uniform() - 1;
      const square = x * x + y * y;
      if (square < 1) return x * Math.sqrt((-2 * Math.log(square)) / square);
    }
  }
}
