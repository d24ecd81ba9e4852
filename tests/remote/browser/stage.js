import assert from "node:assert/strict";
import { eventually } from "./programs.js";
import { assertNear } from "./studio.js";

const tablets = [
  { width: 1024, height: 768 },
  { width: 768, height: 1024 },
];

export default function (studio) {
  const button = (name) => studio.page.getByRole("button", { name });
  const openStage = async (flags) => {
    await studio.play(["gig.json"], flags);
    await studio.page.getByRole("link", { name: "Stage" }).click();
    await studio.page.locator(".zone").first().waitFor();
  };

  studio.test("the stage view steps through a show, stops at its ends, and follows a program change", async () => {
    await openStage();
    await studio.shows("body", /1 \/ 3\s+Friday[^]*Ballad\s+Wait for the bass\./);
    assert.ok(await button("Previous").isDisabled());
    await button(/Next.*Octave up/).tap();
    await studio.shows("h1", /Octave up/);
    await studio.midi("90 45 64");
    await studio.hears(0.2, 880);
    await button("Panic").tap();
    await studio.hears(0, 880);
    await studio.midi("C0 02");
    await studio.shows("h1", /Encore/);
    await eventually(async () => assert.ok(await button("Next").isDisabled()));
    await button(/Previous.*Octave up/).tap();
    await studio.shows("#position", /2 \/ 3/);
  });

  studio.test("each zone lies over the keys that play it, and a layer above its split", async (page) => {
    await openStage();
    const box = (locator) => locator.boundingBox();
    const [low, high, bells] = await Promise.all(
      ["low: C-1 to B2", "high: C3 to G9", "bells: C6 to"].map((name) => box(page.getByRole("img", { name }))),
    );
    const key = (number) => box(page.locator(`[data-key="${number}"]`));
    assertNear(low.x, (await key(21)).x, 1);
    assertNear(low.x + low.width, (await key(48)).x, 1);
    assertNear(high.x, (await key(48)).x, 1);
    assertNear(bells.x, (await key(84)).x, 1);
    assert.ok(low.y === high.y && bells.y + bells.height <= high.y);
    await studio.shows("#lanes", /bells vel 90–127/);
    await studio.midi("90 45 64");
    await page.locator('[data-key="69"].down').waitFor();
  });

  studio.test("a sideways drag moves one part's knob or the volume, and taps move nothing", async (page) => {
    await openStage();
    await studio.midi("90 2D 64");
    await studio.midi("90 45 64");
    // The whole sweep is 220 pixels.
    const drag = async (name, pixels) => {
      const { x, y } = await studio.centreOf(studio.knob(name));
      await page.mouse.move(x, y);
      await page.mouse.down();
      await page.mouse.move(x + pixels, y - 30, { steps: 2 });
      await page.mouse.up();
    };
    await drag("high.level", 88);
    await studio.hears(0.4, 440);
    await studio.hears(0.1, 110);
    await drag("Volume", -110);
    await studio.hears(0.4 / 4, 440);
    await studio.knob("Volume").dblclick();
    await studio.knob("high.level").dblclick();
    await studio.knobReads("Volume", "50%");
    await studio.knobReads("high.level", "0.40");
    await page.getByRole("link", { name: "Editor" }).click();
    await studio.knobReads("Volume", "50%");
  });

  studio.test("a lost keyboard, card or program raises an alarm across the stage view", async (page) => {
    await openStage();
    const alarm = page.getByRole("alert");
    await alarm.waitFor({ state: "hidden" });
    const next = await button("Next").boundingBox();
    const keyboards = { upper: { port: "Not plugged in" }, rest: {} };
    studio.write("rig.json", JSON.stringify({ keyboards, controls: { next: { cc: 80, keyboard: "upper" } } }));
    await studio.shows("#trouble", /^Keyboard lost: upper$/);
    assert.equal((await alarm.boundingBox()).width, page.viewportSize().width);
    assert.deepEqual(await button("Next").boundingBox(), next);
    await alarm.tap();
    await page.locator("#trouble.acknowledged").waitFor();

    // The other tests share the JACK server, so it cannot be stopped for this.
    const state = await (await fetch(new URL("api/state", studio.url))).json();
    let answer = (route) => route.fulfill({ json: { ...state, audio_device: null } });
    await page.route(/api\/state/, (route) => answer(route));
    await studio.shows("#trouble:not(.acknowledged)", /Audio device lost/);

    // A network that drops out answers nothing, and reports no error either.
    answer = () => {};
    await studio.shows("#trouble", /not answering/);
    answer = (route) => route.continue();
    studio.write("rig.json", "{}");
    await alarm.waitFor({ state: "hidden" });
    await page.close();
  });

  studio.test("long and hostile names stay text, and push nothing off a tablet either way up", async (page) => {
    const name = "<img src=x onerror=alert(1)><i>".repeat(3);
    const parts = Array.from({ length: 8 }, (_, n) => ({ patch: "tone.json", name: "w".repeat(100) + n }));
    const song = { name, description: `${name} `.repeat(9), parts };
    studio.write("gig.json", JSON.stringify({ name, songs: [song, song] }));
    await openStage();
    for (const id of ["#show-name", "h1", "#song-description", "#next"]) await studio.shows(id, /<img src=x/);
    assert.equal(await page.locator('img[src="x"]').count(), 0);
    const desk = page.viewportSize();
    for (const tablet of tablets) {
      await page.setViewportSize(tablet);
      await eventually(async () => {
        const order = ["header", "h1", "#song-description", "#zones", "#faders", "nav"];
        const boxes = await Promise.all(order.map((selector) => page.locator(selector).boundingBox()));
        boxes.forEach(({ x, y, width, height }, index) => {
          assert.ok(x + width <= tablet.width && y + height <= (boxes[index + 1]?.y ?? tablet.height), order[index]);
        });
        for (const id of ["#previous", "#next", "#panic"]) {
          const { width, height } = await page.locator(id).boundingBox();
          assert.ok(Math.min(width, height) > 96, id);
        }
      });
    }
    await page.setViewportSize(desk);
  });

  studio.test("the stage view asks to keep the screen awake, by a video where there is no wake lock", async (page) => {
    await page.addInitScript(() => {
      if (location.search.includes("token")) delete Navigator.prototype.wakeLock;
      else if (navigator.wakeLock) navigator.wakeLock.request = async (type) => (window.locked = type);
    });
    await openStage();
    await eventually(async () => assert.equal(await page.evaluate(() => window.locked), "screen"));
    assert.equal(await page.locator("video").count(), 0);
    if (process.platform === "linux") {
      await studio.program.stop();
      await openStage(["--panel", "127.0.0.2:0"]);
      await eventually(async () => assert.ok(await page.locator("video").evaluate((video) => video.currentTime > 0)));
      assert.equal((await page.locator("video").boundingBox()).width, page.viewportSize().width);
    }
    await page.close();
  });
}
