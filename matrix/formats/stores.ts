/** Where the runs of numbers in a file go: pointers, indices and values, each checked on the way. */

/** Takes some numbers of a run, of which the first is number `first`. */
export type Store = (numbers: Float64Array, first: number) => void;

/** Makes an error that names the place that is being read. */
export type Complaint = (message: string) => Error;

export interface Values {
  readonly values: Float64Array;
  readonly imaginary?: Float64Array;
}

/** Complex values come as real and imaginary parts in turn. */
export function valueStore({ values, imaginary }: Values): Store {
  return (numbers, first) => {
    for (let k = 0, at = first; k < numbers.length; k++, at++) {
      if (imaginary) (at % 2 === 0 ? values : imaginary)[Math.floor(at / 2)] = numbers[k];
      else values[at] = numbers[k];
    }
  };
}

/** Indices that count from `base` are stored counting from 0. */
export function indexStore(indices: Int32Array, size: number, base: 0 | 1, complain: Complaint): Store {
  return (numbers, first) => {
    for (let k = 0; k < numbers.length; k++) {
      const index = numbers[k] - base;
      if (!(index >= 0 && index < size && Number.isInteger(index))) {
        throw complain(`index ${numbers[k]} is not a whole number from ${base} to ${size - 1 + base}`);
      }
      indices[first + k] = index;
    }
  };
}

/** Takes `groups + 1` pointers, and stores for each entry the group (row, column or element) that owns it. */
export function pointerStore(owners: Int32Array, groups: number, base: 0 | 1, complain: Complaint): Store {
  const entries = owners.length;
  let filled = 0;
  return (numbers, first) => {
    for (let k = 0; k < numbers.length; k++) {
      const group = first + k;
      const pointer = numbers[k] - base;
      if (group === 0 && pointer !== 0) throw complain(`the first pointer is ${numbers[k]}, not ${base}`);
      if (pointer > entries || (group === groups && pointer !== entries)) {
        throw complain(`pointer ${numbers[k]} does not agree with the ${entries} entries that are declared`);
      }
      if (pointer < filled || !Number.isInteger(pointer)) {
        throw complain(
          `pointer ${numbers[k]} follows ${filled + base}, but pointers are whole numbers that never fall`,
        );
      }
      while (filled < pointer) owners[filled++] = group - 1;
    }
  };
}
