import assert from "node:assert/strict";
import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { onPath } from "./programs.js";

export default function (studio) {
  studio.test("a knob changes the sound by mouse, keys, touch and typing, and follows MIDI", async (page) => {
    await studio.play(["tone.json"]);
    await studio.midi("90 45 64");
    await studio.hears(0.2);
    const { x, y } = await studio.centreOf(studio.knob("level"));

    // The whole sweep is 220 pixels.
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x, y - 88, { steps: 4 });
    await page.mouse.up();
    await studio.hears(0.4);
    await page.keyboard.press("PageDown");
    await studio.hears(0.35);
    await studio.knob("level").dblclick();
    await studio.hears(0.2);

    await page.mouse.down({ clickCount: 2 });
    await page.mouse.move(x, y - 22);
    await page.mouse.up({ clickCount: 2 });
    await studio.knobReads("level", "0.25");
    await page.keyboard.press("Delete");

    await studio.touch("touchStart", { x, y });
    await studio.touch("touchMove", { x, y: y + 44 });
    await studio.touch("touchEnd");
    await studio.hears(0.1);

    await studio.midi("B0 14 7F");
    await studio.knobReads("level", "0.50");

    // A low-pass passes Q times its input at its own frequency.
    await page.getByLabel("Value of cutoff").fill("0.44 kHz");
    await page.keyboard.press("Enter");
    await studio.hears(0.5 * 0.7071);
  });

  studio.test("a learned controller picks the knob up, and both are found again after a restart", async (page) => {
    await studio.play(["tone.json"]);
    const patch = readFileSync(studio.file("tone.json"));
    await page.getByLabel("MIDI for level: CC 20").click();
    await page.getByLabel("MIDI for level: Move one").waitFor();
    await studio.midi("B0 4A 00");
    await page.getByLabel("MIDI for level: CC 74").waitFor();
    await studio.midi("B0 4A 10");
    await studio.midi("90 45 64");
    await studio.hears(0.2);
    await studio.midi("B0 4A 7F");
    await studio.hears(0.5);
    await page.getByRole("button", { name: "Save knobs" }).click();
    await studio.shows("#notice", /Saved to .*tone\.json\.knobs/);

    // The page stays open throughout.
    assert.equal(await studio.program.stop(), 0);
    await studio.shows("#trouble", /not answering/);
    await studio.start(["tone.json"], ["--panel", new URL(studio.url).port]);
    await page.locator("#trouble").waitFor({ state: "hidden" });
    await studio.midi("90 45 64");
    await studio.hears(0.5);
    await studio.midi("B0 4A 7F");
    await studio.midi("B0 4A 40");
    await studio.hears((0.5 * 64) / 127);
    await studio.knobReads("level", "0.25");

    await page.getByLabel("Forget the controller of level").click();
    await page.getByLabel("MIDI for level: CC 20").waitFor();
    assert.deepEqual(readFileSync(studio.file("tone.json")), patch);
  });

  studio.test("an outside OSC client moves a param, and the knob follows", async (_, context) => {
    await studio.play(["tone.json"], ["--panel", "0", "--osc", "0"]);
    if (!onPath("oscsend")) return context.skip("oscsend is not installed");
    const url = await studio.program.link("osc.udp");
    execFileSync("oscsend", [url, "/note", "ii", "69", "100"]);
    await studio.hears(0.2);
    execFileSync("oscsend", [url, "/param/level", "f", "0.35"]);
    await studio.hears(0.35);
    await studio.knobReads("level", "0.35");
  });
}
