/** Whether huge pages are worth asking for. */
import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";

const BALLOONS = "/sys/bus/virtio/drivers/virtio_balloon";
/** VIRTIO_BALLOON_F_REPORTING. A device's `features` has a digit for each bit. */
const REPORTING = 5;

let known: boolean | undefined;

/**
 * A virtual machine with free page reporting hands its free huge pages back to its host within seconds. Touching one then
 * takes several times as long as touching as many small pages, of which it keeps a good many.
 */
export function reportsFreePages(balloons: string = BALLOONS): boolean {
  try {
    return readdirSync(balloons).some(
      (name) => /^virtio\d+$/.test(name) && readFileSync(join(balloons, name, "features"), "latin1")[REPORTING] === "1",
    );
  } catch {
    return false;
  }
}

/** How much of a heap has small pages: enough that a tiny job stays tiny, or about what such a machine may keep. */
export function bytesInSmallPages(): number {
  known ??= reportsFreePages();
  return known ? 2 ** 30 : 2 ** 22;
}
