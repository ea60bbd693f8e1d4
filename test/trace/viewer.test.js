import assert from "node:assert/strict";
import { test } from "node:test";
import { pathToFileURL } from "node:url";
import { CHROMIUM, launchBrowser } from "../../dist/bench/browser.support.js";
import { inspect } from "../../dist/trace/output/inspect.js";
import { ODD_NAME } from "./programs.js";
import { freshPath, SAMPLE } from "./support.js";

const skip = CHROMIUM === undefined && "there is no Chromium on the PATH, and CHROMIUM is not set";

test("the viewer, in Chromium", { skip }, async (t) => {
  const file = `${freshPath()}.html`;
  const simulation = {
    layouts: [1, 2, 4].map((threads) => ({ ranks: 1, threads })),
    network: { latencySeconds: 0, bytesPerSecond: 1e9 },
  };
  const summary = await inspect(SAMPLE, { html: file, simulation });
  const browser = await launchBrowser();
  t.after(() => browser.close());
  const page = await browser.newPage({ viewport: { width: 1300, height: 800 }, offline: true });
  const [errors, requests] = [[], []];
  page.on("pageerror", (error) => errors.push(error.message));
  page.on("console", (message) => message.type() === "error" && errors.push(message.text()));
  page.on("request", (request) => request.url().startsWith("data:") || requests.push(request.url()));
  await page.goto(pathToFileURL(file).href);

  const canvas = page.locator("canvas");
  const text = (selector) => page.locator(selector).allTextContents();
  const openTab = (name) => page.getByRole("tab", { name }).click();
  const search = async (query) => {
    await page.getByLabel("Search").fill(query);
    await page.getByLabel("Search").press("Enter");
  };
  /** Where the timeline has the colour of the flow "node": its count of pixels, and the first of them. */
  const painted = () =>
    canvas.evaluate(async (element) => {
      await new Promise((resolve) => element.ownerDocument.defaultView.requestAnimationFrame(resolve));
      const { data } = element.getContext("2d").getImageData(0, 0, element.width, element.height);
      const found = [...new Uint32Array(data.buffer).entries()].filter(([, pixel]) => pixel === 0xffd59b5b);
      return { count: found.length, x: found[0]?.[0] % element.width, y: Math.floor(found[0]?.[0] / element.width) };
    });

  await t.test("it says what the summary says", async () => {
    await canvas.waitFor();
    assert.deepEqual(await text(".verdict"), [summary.verdict]);
  });

  await t.test("a click on the timeline shows a task, and zoom and pan move it", async () => {
    await page.getByLabel("Search").fill("n3");
    const whole = await painted();
    await canvas.click({ position: { x: whole.x + 20, y: whole.y + 5 } });
    assert.deepEqual(await text("aside h2"), ["n3"]);
    assert.match((await text("aside dl"))[0], /on the critical path.*node\(3\).*graph 3.*rank 1/);
    assert.deepEqual([await text("#inputs span"), await text("#outputs span")], [["input"], ["n5"]]);

    await page.mouse.wheel(0, -231);
    await page.waitForTimeout(200);
    const zoomed = await painted();
    assert.ok(Math.abs(zoomed.count / whole.count - 2) < 0.2, `${zoomed.count / whole.count}`);
    const box = await canvas.boundingBox();
    await page.mouse.down();
    await page.mouse.move(box.x + whole.x + 20 - 50, box.y + whole.y + 5);
    await page.mouse.up();
    assert.ok(Math.abs((await painted()).x - (zoomed.x - 50)) <= 1);
  });

  await t.test("the graph is that around a task, or that of a level", async () => {
    await openTab("Graph");
    await page.getByLabel("Depth", { exact: true }).fill("1");
    await search("node(6)");
    assert.deepEqual((await text(".node title")).sort(), ["input", "n4", "n6"]);
    await page.getByLabel("Search").fill("");
    await page.getByLabel("Level").selectOption("graph 3");
    assert.deepEqual([await page.locator(".node").count(), await page.locator(".edge").count()], [12, 14]);
    await page.getByLabel("Only the critical path").check();
    assert.deepEqual(await text(".node title"), ["n0", "input", "n3", "n5", "input", "n6"]);
    await page.getByLabel("Only the critical path").uncheck();
  });

  await t.test("the legend hides a flow", async () => {
    await page.getByRole("button", { name: "node", exact: true }).click();
    assert.equal((await painted()).count, 0);
    await page.getByRole("button", { name: "node", exact: true }).click();
  });

  await t.test("names stay text", async () => {
    await search("onerror");
    assert.deepEqual(await text("aside h2"), [ODD_NAME]);
    await openTab("Charts");
    assert.deepEqual(await text(".panel h3"), [ODD_NAME]);
    assert.equal(await page.locator("img").count(), 0);
  });

  await t.test("it has the program's chart, the traffic matrix and the forecast", async () => {
    assert.equal(await page.locator(".chart circle").count(), 3);
    await openTab("Traffic");
    assert.deepEqual(
      (await text(".matrix td")).map((cell) => cell.endsWith("KiB")),
      [false, true, true, false],
    );
    await openTab("Forecast");
    assert.equal(await page.locator(".curve").count(), 3);
  });

  await t.test("it loads nothing else, and has no errors", () => {
    assert.deepEqual({ errors, requests }, { errors: [], requests: [pathToFileURL(file).href] });
  });
});
