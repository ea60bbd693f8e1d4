/** `npm run api`: run it after changing the public surface on purpose, and read the diff. */
import { writeFileSync } from "node:fs";
import { pathOf } from "../launcher/processes.js";
import { currentListings } from "./listings.js";

for (const [name, text] of Object.entries(await currentListings())) writeFileSync(pathOf(`../../${name}`), text);
