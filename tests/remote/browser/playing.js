import assert from "node:assert/strict";
import { eventually } from "./programs.js";

/** Whether anything in the trace's colour lies in the top half. */
const hasTrace = (canvas) => {
  const { data } = canvas.getContext("2d").getImageData(0, 0, canvas.width, canvas.height / 2);
  return data.some((red, at) => at % 4 === 0 && data[at + 1] - red > 80 && data[at + 3] > 128);
};

export default function (studio) {
  studio.test("the keys play, the displays follow, and panic and the set list work", async (page) => {
    await studio.play(["tone.json", "tangle.json"]);
    const frontOf = async (key) => {
      const { x, y } = await studio.centreOf(page.locator(`[data-key="${key}"]`));
      return { x, y: y + 30 };
    };
    const screensShow = (wanted) =>
      eventually(async () => {
        for (const id of ["#scope", "#spectrum"]) assert.equal(await page.locator(id).evaluate(hasTrace), wanted, id);
      });

    await studio.touch("touchStart", await frontOf(69), await frontOf(57));
    await studio.hears(0.2, 440);
    await studio.hears(0.2, 220);
    await studio.shows("#voices", /^2$/);
    await studio.touch("touchEnd");
    await studio.hears(0);
    await screensShow(false);

    await page.getByRole("button", { name: "Sustain" }).click();
    await page.keyboard.press("KeyH");
    await studio.shows("#last-midi", /A4 off/);
    await studio.hears(0.2);
    await studio.shows("#peak", /−14\.0 dB/);
    await screensShow(true);

    await studio.midi("90 39 64");
    await page.locator('[data-key="57"].down').waitFor();
    await page.getByRole("button", { name: "Panic" }).click();
    await studio.hears(0, 220);
    await studio.hears(0, 440);

    await page.getByRole("button", { name: "2 Tangle" }).click();
    await studio.shows("h1", /Tangle/);
    await studio.midi("C0 00");
    await studio.shows('#set-list [aria-current="true"]', /Tone/);
  });

  studio.test("the bend wheel bends a held note and springs back", async (page) => {
    await studio.play(["tone.json"]);
    await page.keyboard.down("KeyH");
    const { x, y } = await studio.centreOf(page.getByLabel("Bend"));
    await page.mouse.move(x, y);
    await page.mouse.down();
    await page.mouse.move(x, y - 100, { steps: 2 });
    await studio.hears(0.2, 440 * 2 ** (2 / 12));
    await page.mouse.up();
    await studio.hears(0.2, 440);
    await page.keyboard.up("KeyH");
  });

  studio.test("the notes of a page that freezes or closes are released, and no others", async (page) => {
    await studio.play(["tone.json"]);
    await studio.midi("90 39 64");
    await page.keyboard.down("KeyH");
    await studio.hears(0.2);
    const debug = await page.context().newCDPSession(page);
    await debug.send("Debugger.enable");
    await debug.send("Debugger.pause");
    await studio.hears(0);
    await studio.hears(0.2, 220);
    await debug.send("Debugger.disable");
    await page.locator('[data-key="69"]:not(.down)').waitFor();

    await page.keyboard.up("KeyH");
    await page.keyboard.down("KeyH");
    await studio.hears(0.2);
    await page.close();
    await studio.hears(0);
    await studio.hears(0.2, 220);
  });

  studio.test("on another address the page works from its link, and not without the token", async (page, context) => {
    if (process.platform !== "linux") return context.skip("only Linux has 127.0.0.2");
    await studio.play(["tone.json"], ["--panel", "127.0.0.2:0"]);
    await page.keyboard.down("KeyH");
    await studio.hears(0.2);
    assert.equal((await page.goto(new URL(studio.url).origin)).status(), 403);
    await studio.shows("body", /token is missing/);
    await page.keyboard.up("KeyH");
  });
}
