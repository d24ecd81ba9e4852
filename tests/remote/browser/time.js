import assert from "node:assert/strict";
import { eventually } from "./programs.js";

export default function (studio) {
  const node = (label) => studio.page.locator("#graph").getByRole("button", { name: label, exact: true });

  studio.test("a chosen node shows its live value, which follows a typed tempo", async (page) => {
    await studio.play(["forms.json"]);
    assert.ok(await page.locator("#probe").isHidden());
    await node("steady: gain").click();
    await studio.shows("#probe-value", /^0\.60$/);
    await page.getByLabel("Tempo", { exact: true }).fill("150");
    await page.keyboard.press("Enter");
    await studio.shows("#probe-value", /^1\.50$/);
    await node("beat: clock").click();
    await page.getByLabel("Which output").selectOption("step");
    await studio.shows("#probe-value", /^3\.00/);
  });

  studio.test(
    "the graph draws a repeated list and a pair once, with named voices and what plays them",
    async (page) => {
      await studio.play(["forms.json"]);
      const text = await page.locator("#graph text").allTextContents();
      for (const label of ["VOICE kick", "parallel × 7 (i)", "lowpass L R", "voices.kick", "tempo.bpm"]) {
        assert.ok(text.includes(label), `${label} in ${text}`);
      }
      assert.equal(await page.locator("#graph .parallel .node").count(), 1);
      assert.deepEqual(await page.locator(".voice .shared").allTextContents(), ["beat", "beat"]);
      assert.ok((await node("sequence").isVisible()) && (await node("arp").isVisible()));
      await node("tone: lowpass").click();
      await studio.shows("#node-facts", /2 poles/);
      await node("ring: comb").dblclick();
      await node("ring.left.line: delay").waitFor();
    },
  );

  studio.test(
    "the stage view's light flashes with the beat, goes out under a stopped clock, and takes taps",
    async (page) => {
      await studio.play(["forms.json"]);
      await page.getByRole("link", { name: "Stage" }).click();
      await studio.shows("#tap", /60\s+Tap/);
      for (const look of [".lit", ":not(.lit)", ".lit"])
        await eventually(async () => assert.equal(await page.locator(`#beat${look}`).count(), 1));
      const button = page.getByRole("button", { name: "Tap tempo" });
      await eventually(async () => {
        await button.tap();
        await page.waitForTimeout(300);
        assert.ok(Number(await page.locator("#bpm").innerText()) > 60);
      });
      await eventually(async () => {
        for (const bytes of ["FA", "F8", "F8", "FC"]) await studio.midi(bytes);
        assert.match(await button.innerText(), /Stopped/);
      });
      await page.locator("#beat:not(.lit)").waitFor();
    },
  );
}
