/** Returns a function that replaces real + i·imaginary by its discrete Fourier transform. `length` is a power of 2. */
export function fourierTransform(length: number): (real: Float64Array, imaginary: Float64Array) => void {
  const cosines = Float64Array.from({ length: length / 2 }, (_, k) => Math.cos((2 * Math.PI * k) / length));
  const sines = Float64Array.from({ length: length / 2 }, (_, k) => -Math.sin((2 * Math.PI * k) / length));
  const reversed = new Uint32Array(length);
  for (let k = 1; k < length; k++) reversed[k] = (reversed[k >> 1] >> 1) | (k & 1 ? length >> 1 : 0);
  const reorder = (x: Float64Array): void => {
    for (let k = 0; k < length; k++) {
      if (k >= reversed[k]) continue;
      const kept = x[k];
      x[k] = x[reversed[k]];
      x[reversed[k]] = kept;
    }
  };
  return (real, imaginary) => {
    reorder(real);
    reorder(imaginary);
    for (let half = 1, stride = length / 2; half < length; half *= 2, stride /= 2) {
      for (let start = 0; start < length; start += 2 * half) {
        for (let a = start, b = start + half, k = 0; a < start + half; a++, b++, k += stride) {
          const x = real[b] * cosines[k] - imaginary[b] * sines[k];
          const y = real[b] * sines[k] + imaginary[b] * cosines[k];
          real[b] = real[a] - x;
          imaginary[b] = imaginary[a] - y;
          real[a] += x;
          imaginary[a] += y;
        }
      }
    }
  };
}
