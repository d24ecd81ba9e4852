// node run.js BUILD_FOLDER. Exits with 77, a skip, when something that the tests need is missing.
import { existsSync } from "node:fs";
import { after, before, describe } from "node:test";
import { built, chromiumPath, onPath, playwright } from "./programs.js";

const needs = {
  Chromium: chromiumPath,
  jackd: onPath("jackd"),
  "jack_probe (build the target `tests`)": existsSync(built("jack_probe")),
  "playwright-core (npm ci)": playwright,
};
const missing = Object.keys(needs).filter((name) => !needs[name]);
if (missing.length > 0) {
  console.log(`Skipped, for want of ${missing.join(", ")}`);
  process.exit(77);
}

const { Studio } = await import("./studio.js");
const studio = new Studio();
describe("The panel", async () => {
  before(() => studio.open());
  after(() => studio.close());
  for (const topic of ["arithmetic", "knobs", "playing", "patches", "shows", "stage", "time"]) {
    (await import(`./${topic}.js`)).default(studio);
  }
});
