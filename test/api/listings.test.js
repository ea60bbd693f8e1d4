import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { test } from "node:test";
import { pathOf } from "../launcher/processes.js";
import { currentListings } from "./listings.js";

for (const [name, current] of Object.entries(await currentListings())) {
  test(`the public surface is as ${name} lists it; after a change on purpose, run npm run api`, () => {
    assert.equal(current, readFileSync(pathOf(`../../${name}`), "utf8"));
  });
}
