/** A trace of a million tasks: what it costs to record, to read, to open in Chromium, and to move around in. */
import { statSync } from "node:fs";
import { join } from "node:path";
import { pathToFileURL } from "node:url";
import { Cluster } from "../launcher/job/cluster.js";
import { rankFile } from "../trace/folder.js";
import { showBytes, showSeconds } from "../trace/units.js";
import { CHROMIUM, launchBrowser } from "./browser.support.js";
import { spandrel } from "./command.support.js";
import { median, wallSeconds } from "./figures.support.js";
import { withFolder } from "./folder.support.js";
import { WIDTH, type Stencil } from "./runtime.programs.js";

const PROGRAMS = new URL("./runtime.programs.js", import.meta.url).href;
const TASKS = 1_000_000;

/** Zooms in and out again, a step a frame, and gives the milliseconds of each frame. */
const ZOOM = `(async () => {
  const frames = [];
  for (let step = 0, last = await new Promise(requestAnimationFrame); step < 120; step++) {
    const event = new WheelEvent("wheel", { deltaY: step < 60 ? -60 : 60, clientX: 700 });
    document.querySelector("canvas").dispatchEvent(event);
    const now = await new Promise(requestAnimationFrame);
    frames.push(now - last);
    last = now;
  }
  return frames;
})()`;

async function timed(label: string, work: () => unknown): Promise<void> {
  console.log(`${label}: ${showSeconds(await wallSeconds(work))}`);
}

async function record(trace: string | undefined): Promise<void> {
  const cluster = await Cluster.start({ ranks: 1, threads: 2, hostFirstRank: false, trace });
  const input: Stencil = { rows: TASKS / WIDTH, steps: 0, isDense: true, isCyclic: false };
  const { value, ranks } = await cluster.run<number>({ module: PROGRAMS, name: "stencil", input });
  await cluster.close();
  console.log(
    `${trace ? "traced" : "not traced"}: ${showSeconds(value)} for empty tasks, peak ${showBytes(ranks[0].peakBytes)}`,
  );
}

async function browse(file: string): Promise<void> {
  if (CHROMIUM === undefined) return console.log("no Chromium is on the PATH, and CHROMIUM is not set");
  const browser = await launchBrowser();
  try {
    const page = await browser.newPage({ viewport: { width: 1400, height: 860 } });
    const painted = (): Promise<unknown> =>
      page.evaluate("new Promise((done) => requestAnimationFrame(() => setTimeout(done)))");
    await timed("open the page", async () => {
      await page.goto(pathToFileURL(file).href);
      await page.waitForSelector("canvas");
      await painted();
    });
    const frames = await page.evaluate<number[]>(ZOOM);
    console.log(
      `a frame while zooming: median ${median(frames).toFixed(0)} ms, worst ${Math.max(...frames).toFixed(0)} ms`,
    );
    await timed("the first click on a task", () => page.click("canvas", { position: { x: 700, y: 80 } }).then(painted));
    await timed("a search", () => page.fill("[type=search]", "(77").then(painted));
  } finally {
    await browser.close();
  }
}

export default function viewer(): Promise<void> {
  return withFolder(async (folder) => {
    const file = join(folder, "page.html");
    await record(undefined);
    await record(folder);
    await timed(`the summary of ${showBytes(statSync(join(folder, rankFile(0))).size)}`, () =>
      spandrel("trace", folder),
    );
    await timed("the summary and the page", () => spandrel("trace", folder, "--html", file));
    console.log(`the page has ${showBytes(statSync(file).size)}`);
    await browse(file);
  });
}
