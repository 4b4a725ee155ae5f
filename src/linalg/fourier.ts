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

/** Given the transform of x + i·y for real x and y in the first pair of arrays, leaves x's there and y's in the second. */
export function separateTransforms(
  xReal: Float64Array,
  xImaginary: Float64Array,
  yReal: Float64Array,
  yImaginary: Float64Array,
): void {
  const { length } = xReal;
  for (let k = 0; k <= length / 2; k++) {
    const mirror = (length - k) % length;
    yReal[k] = yReal[mirror] = (xImaginary[k] + xImaginary[mirror]) / 2;
    yImaginary[k] = (xReal[mirror] - xReal[k]) / 2;
    yImaginary[mirror] = -yImaginary[k];
    xReal[k] = xReal[mirror] = (xReal[k] + xReal[mirror]) / 2;
    xImaginary[k] = (xImaginary[k] - xImaginary[mirror]) / 2;
    xImaginary[mirror] = -xImaginary[k];
  }
}
