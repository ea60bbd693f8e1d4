import assert from "node:assert/strict";
import { mkdirSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { test } from "node:test";
import { reportsFreePages } from "../../dist/machine/pages.js";
import { scratchFolder } from "../launcher/processes.js";

test("free page reporting is bit 5 of a balloon's features", (t) => {
  const driver = scratchFolder(t);
  assert.equal(reportsFreePages(join(driver, "missing")), false);
  writeFileSync(join(driver, "uevent"), "");
  mkdirSync(join(driver, "virtio3"));
  for (const [features, reports] of [
    ["11111011", false],
    ["00000100", true],
  ]) {
    writeFileSync(join(driver, "virtio3", "features"), `${features}\n`);
    assert.equal(reportsFreePages(driver), reports);
  }
});
