import assert from "node:assert/strict";
import { readFileSync } from "node:fs";
import { eventually } from "./programs.js";

export default function (studio) {
  const button = (name) => studio.page.getByRole("button", { name, exact: true });
  const knobNames = () => studio.page.locator("#knobs .name").allTextContents();

  studio.test("the editor shows the graph, response and knobs of the chosen part", async (page) => {
    await studio.play(["gig.json"]);
    await studio.knobReads("low.level", "0.10");
    await button("bells").click();
    await button("ring: comb").waitFor();
    await button("high").click();
    await studio.knobReads("high.level", "0.20");
    assert.deepEqual(await knobNames(), ["cutoff", "level"]);
    await page.getByLabel("Value of high.cutoff").fill("440");
    await page.keyboard.press("Enter");
    await studio.midi("90 45 64");
    await studio.hears(0.2 * 0.7071);

    await button("2 Octave up").click();
    await page.locator("#patch-tabs").waitFor({ state: "hidden" });
    await studio.knobReads("tone.level", "0.20");
  });

  studio.test("knobs are in the order of the file", async () => {
    studio.write("order.json", '{"params": {"zest": 1, "air": 2, "mid": 3}, "out": 0}');
    await studio.play(["order.json"]);
    assert.deepEqual(await knobNames(), ["zest", "air", "mid"]);
  });

  studio.test("every kind of rig control is learned into the rig's file, and then works", async (page) => {
    await studio.play(["gig.json"]);
    await button("Rig").click();
    const learn = async (name, bytes, binding) => {
      await page.getByLabel(`Rig ${name}: Learn`).click();
      await page.getByLabel(new RegExp(`Rig ${name}: (Press|Move)`)).waitFor();
      await studio.midi(bytes);
      await page.getByLabel(`Rig ${name}: ${binding}`).waitFor();
    };
    await learn("next", "B0 50 7F", "CC 80");
    await learn("previous", "90 15 64", "Key A0");
    await learn("panic", "B0 52 7F", "CC 82");
    await learn("tap", "B0 51 7F", "CC 81");
    await learn("volume", "B0 17 7F", "CC 23");
    await learn("knob 1", "B0 15 7F", "CC 21");
    await learn("knob 2", "B0 16 7F", "CC 22");
    await learn("level", "B0 18 00", "CC 24");
    assert.match(readFileSync(studio.file("rig.json"), "utf8"), /My pedals[^]*"next"/);

    await page.getByLabel("Rig knob 3: Learn").click();
    await page.getByLabel("Rig knob 3: Move").waitFor();
    await page.keyboard.press("Escape");
    const state = async () => (await fetch(new URL("api/state", studio.url))).json();
    await eventually(async () => assert.equal((await state()).learning_control, null));

    const send = async (...messages) => {
      for (const bytes of messages) await studio.midi(bytes);
    };
    await send("B0 15 7F", "B0 15 00");
    await studio.knobReads("low.cutoff", "100 Hz");
    await send("B0 18 00", "B0 18 7F", "B0 17 7F", "B0 17 40", "90 45 64");
    await studio.hears(0.5 * (64 / 127) ** 2);
    await send("B0 52 00", "B0 52 7F");
    await studio.hears(0);
    await send("B0 50 00", "B0 50 7F");
    await studio.shows("h1", /Octave up/);
    await send("80 15 40", "90 15 64");
    await studio.shows("h1", /Ballad/);
  });
}
