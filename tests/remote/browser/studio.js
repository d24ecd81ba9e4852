import assert from "node:assert/strict";
import { cpSync, mkdtempSync, rmSync, writeFileSync } from "node:fs";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { chromiumPath, eventually, patienceMs, Probe, Ringdown, playwright } from "./programs.js";

export function assertNear(actual, expected, margin) {
  assert.ok(Math.abs(actual - expected) <= margin, `${actual} is not within ${margin} of ${expected}`);
}

/** One JACK server and one browser. Each test has its own program and copy of the patches. */
export class Studio {
  #pageStalled = false;
  #machineStalled = false;
  #heartbeat;
  #complaints = [];

  async open() {
    let last = Date.now();
    this.#heartbeat = setInterval(() => {
      this.#machineStalled ||= Date.now() - last > 2000;
      last = Date.now();
    }, 100);
    this.probe = new Probe();
    this.environment = (await this.probe.next()).environment;
    this.browser = await playwright.chromium.launch({
      executablePath: chromiumPath,
      args: ["--disable-gpu", "--disable-quic"],
    });
  }

  async close() {
    clearInterval(this.#heartbeat);
    await this.browser?.close();
    await this.probe.stop();
  }

  /** When the machine, JACK or the page stalls, notes are rightly dropped and waits run out. The test starts again. */
  test(name, body) {
    test(name, async (context) => {
      for (let attempt = 1; ; attempt++) {
        try {
          return await this.#attempt(body, context);
        } catch (failure) {
          await this.page?.close(); // A key or a button may still be down.
          if (attempt === 5 || !(this.#machineStalled || this.#soundStalled || this.#pageStalled)) throw failure;
          context.diagnostic(`starting again after a stall: ${failure.message}`);
        }
      }
    });
  }

  get #soundStalled() {
    return this.program?.output.includes("Audio lost");
  }

  async #openPage() {
    this.page = await this.browser.newPage({ viewport: { width: 1280, height: 800 }, hasTouch: true });
    this.page.setDefaultTimeout(patienceMs);
    this.page.on("pageerror", (error) => this.#complaints.push(error.stack));
    this.page.on(
      "console",
      (line) => /Content.Security|Trusted/.test(line.text()) && this.#complaints.push(line.text()),
    );
    this.page.on("request", (request) => (this.#pageStalled ||= request.url().includes("/api/leave")));
  }

  async #attempt(body, context) {
    this.program = null;
    this.#pageStalled = this.#machineStalled = false;
    this.folder = mkdtempSync(join(tmpdir(), "ringdown-panel-"));
    cpSync(new URL("../patches", import.meta.url), this.folder, { recursive: true });
    this.#complaints = [];
    if (this.page?.isClosed() ?? true) await this.#openPage();
    const { page } = this;
    try {
      await body(page, context);
      assert.deepEqual(this.#complaints, []);
      if (this.program) assert.equal(await this.program.stop(), 0, this.program.output);
    } finally {
      if (!page.isClosed()) await page.goto("about:blank");
      await this.program?.stop();
      rmSync(this.folder, { recursive: true });
    }
  }

  file(name) {
    return join(this.folder, name);
  }

  write(name, text) {
    writeFileSync(this.file(name), text);
  }

  async start(files, flags = ["--panel", "0"]) {
    this.program = new Ringdown([...files.map((name) => this.file(name)), ...flags], this.environment);
    this.url = await this.program.link("http");
    await this.probe.ask("listen");
  }

  /** Starts the program, and waits until the page shows its patch. */
  async play(files, flags) {
    await this.start(files, flags);
    await this.page.goto(this.url);
    await this.page.locator("#graph svg").waitFor();
  }

  midi(bytes) {
    return this.probe.ask(`send ${bytes}`);
  }

  /** Waits until the output has that amplitude at that frequency. */
  hears(amplitude, hz = 440) {
    const listen = async () => assertNear((await this.probe.ask(`hear 0.1 ${hz}`)).level, amplitude, 0.003);
    const deadline = Date.now() + 5000;
    return eventually(listen, () => this.#soundStalled && Date.now() > deadline);
  }

  knob(name) {
    return this.page.getByRole("slider", { name, exact: true });
  }

  knobReads(name, text) {
    return eventually(async () => assert.equal(await this.knob(name).getAttribute("aria-valuetext"), text));
  }

  shows(selector, pattern) {
    return eventually(async () => assert.match(await this.page.locator(selector).innerText(), pattern));
  }

  async centreOf(locator) {
    const { x, y, width, height } = await locator.boundingBox();
    return { x: Math.round(x + width / 2), y: Math.round(y + height / 2) };
  }

  /** Sends a touch event with the fingers that are now down. */
  async touch(type, ...points) {
    if (this.devtools?.page !== this.page) {
      this.devtools = { page: this.page, session: await this.page.context().newCDPSession(this.page) };
    }
    const touchPoints = points.map((point, id) => ({ ...point, id }));
    await this.devtools.session.send("Input.dispatchTouchEvent", { type, touchPoints });
  }
}
