import assert from "node:assert/strict";
import { readFileSync, writeFileSync } from "node:fs";
import { eventually } from "./programs.js";
import { assertNear } from "./studio.js";

export default function (studio) {
  const node = (label) => studio.page.locator("#graph").getByRole("button", { name: label, exact: true });
  const edit = (name, change) => {
    const patch = JSON.parse(readFileSync(studio.file(name), "utf8"));
    change(patch);
    writeFileSync(studio.file(name), JSON.stringify(patch, null, 2));
  };

  studio.test("an edit appears, and a broken save shows its errors over the old patch", async (page) => {
    await studio.play(["tone.json"]);
    await studio.midi("90 45 64");
    edit("tone.json", (patch) => {
      patch.params.trim = { value: 0.5, min: 0, max: 1 };
      patch.nodes.halve = { type: "gain", in: "soften", gain: "trim" };
      patch.out = "halve";
    });
    await node("halve: gain").waitFor();
    await studio.knobReads("trim", "0.50");
    await studio.hears(0.1);

    edit("tone.json", (patch) => (patch.out = "2 * havle"));
    await studio.shows("#diagnostics", /still playing[^]*tone\.json:\d+:\d+ .*havle.*halve/);
    assert.match(await page.locator("#diagnostics pre").innerHTML(), /2 \* <mark>h<\/mark>avle/);
    assert.ok(await node("halve: gain").isVisible());
    await studio.hears(0.1);

    edit("tone.json", (patch) => (patch.out = "4 * halve"));
    await page.locator("#diagnostics").waitFor({ state: "hidden" });
    await studio.hears(0.4);
  });

  studio.test("a node's response and poles move with the knob", async (page) => {
    edit("tone.json", (patch) => (patch.nodes.soften.q = 10));
    await studio.play(["tone.json"]);
    await node("osc: sine").click();
    await page.locator("#plots").waitFor({ state: "hidden" });
    await node("soften: lowpass").click();
    await studio.shows("#node-facts", /Peak 20 dB at 9\.9\d kHz · 2 poles, 2 zeros · stable/);

    // The poles are the only amber in the top half of their plot, and turn toward z = 1 as the frequency falls.
    const poleAngle = () =>
      page.locator("#roots").evaluate((canvas) => {
        const [x0, y0] = [canvas.width / 2, (canvas.height - 14) / 2];
        const { data, width } = canvas.getContext("2d").getImageData(0, 0, canvas.width, Math.floor(y0));
        let [across, up] = [0, 0];
        for (let pixel = 0; pixel < data.length / 4; pixel++) {
          if (data[4 * pixel] - data[4 * pixel + 2] < 100) continue;
          across += (pixel % width) + 0.5 - x0;
          up += y0 - Math.floor(pixel / width) - 0.5;
        }
        return Math.atan2(up, across);
      });
    await eventually(async () => assertNear(await poleAngle(), (2 * Math.PI * 10000) / 48000, 0.03));
    await page.getByLabel("Value of cutoff").fill("3000");
    await page.keyboard.press("Enter");
    await studio.shows("#node-facts", /Peak 20 dB at 2\.99 kHz/);
    await eventually(async () => assertNear(await poleAngle(), (2 * Math.PI * 3000) / 48000, 0.03));
  });

  studio.test("the graph runs from left to right, with its parts, groups and loops told apart", async (page) => {
    await studio.play(["tangle.json"]);
    const count = (selector) => page.locator(`#graph ${selector}`).count();
    const kinds = [".section.voice", ".section.top", ".voice .series .parallel", ".return", ".loop", ".node.module"];
    assert.deepEqual(await Promise.all(kinds.map(count)), [2, 1, 1, 1, 1, 1]);
    assert.deepEqual(await page.locator(".voice .source").allTextContents(), ["Sway", "note.trigger"]);

    const chain = ["osc: saw", "tone.lowpass: lowpass", "tone.parallel.gain: gain", "tone.parallel.bandpass: bandpass"];
    const [osc, lowpass, gain, bandpass] = await Promise.all(chain.map((label) => node(label).boundingBox()));
    assert.ok(osc.x + osc.width < lowpass.x && lowpass.x + lowpass.width < gain.x);
    assert.ok(gain.x === bandpass.x && gain.y + gain.height < bandpass.y);

    await node("ring: comb").dblclick();
    await node("ring.line: delay").waitFor();
    assert.equal(await count(".top .return"), 1);
    const boxes = await page
      .locator("#graph :is(.node, .source) > rect")
      .evaluateAll((outlines) => outlines.map((outline) => outline.getBoundingClientRect().toJSON()));
    const overlap = (a, b) => a !== b && a.left < b.right && b.left < a.right && a.top < b.bottom && b.top < a.bottom;
    assert.ok(!boxes.some((a) => boxes.some((b) => overlap(a, b))));
  });

  studio.test("names, units and errors are shown as text", async (page) => {
    const markup = "<img src=x onerror=alert(1)><i>";
    edit("tone.json", (patch) => {
      patch.name = patch.description = markup;
      Object.assign(patch.params.level, { unit: markup, description: `">${markup}` });
    });
    await studio.play(["tone.json", "tangle.json"]);
    edit("tone.json", (patch) => (patch.nodes.soften.type = markup));
    for (const place of ["h1", "#song-description", "#set-list", "#diagnostics"]) {
      await eventually(async () => assert.ok((await page.locator(place).innerText()).includes(markup), place));
    }
    await studio.knobReads("level", `0.20 ${markup}`);
    assert.equal(await page.locator('img[src="x"], i').count(), 0);
  });
}
