/** The lower median of keys[0, count), which it rearranges. Hoare's selection, in expected linear time. */
export function selectMedian(keys: Float32Array, count: number): number {
  const middle = (count - 1) >> 1;
  let low = 0;
  let high = count - 1;
  let random = count;
  while (low < high) {
    random = (Math.imul(random, 1664525) + 1013904223) | 0;
    const pivot = keys[low + ((random >>> 2) % (high - low + 1))];
    let i = low;
    let j = high;
    while (i <= j) {
      while (keys[i] < pivot) i++;
      while (keys[j] > pivot) j--;
      if (i > j) break;
      const key = keys[i];
      keys[i++] = keys[j];
      keys[j--] = key;
    }
    if (middle <= j) high = j;
    else if (middle >= i) low = i;
    else break;
  }
  return keys[middle];
}
