// The real programs that the tests run.
import { spawn } from "node:child_process";
import { once } from "node:events";
import { existsSync } from "node:fs";
import { rm } from "node:fs/promises";
import { createRequire } from "node:module";
import { delimiter, join, resolve } from "node:path";
import { createInterface } from "node:readline";
import { setTimeout as pause } from "node:timers/promises";

export const patienceMs = 30000;

export const built = (name) => resolve(process.argv[2] ?? "build", name);
export const onPath = (name) =>
  process.env.PATH.split(delimiter)
    .map((folder) => join(folder, name))
    .find(existsSync);
export const chromiumPath = ["chromium", "chromium-browser", "google-chrome"].map(onPath).find(Boolean);

/** Tries until it no longer throws. */
export async function eventually(attempt, isHopeless = () => false) {
  for (const deadline = Date.now() + patienceMs; ; await pause(25)) {
    try {
      return await attempt();
    } catch (failure) {
      if (Date.now() > deadline || isHopeless()) throw failure;
    }
  }
}

/** A private JACK server, with a client that sends MIDI and listens. */
export class Probe {
  #child = spawn(built("jack_probe"), { stdio: ["pipe", "pipe", "inherit"] });
  #ended = once(this.#child, "exit");
  #lines = createInterface(this.#child.stdout)[Symbol.asyncIterator]();

  async next() {
    const answer = JSON.parse((await this.#lines.next()).value ?? '{"error": "jack_probe has ended"}');
    if (answer.error) throw new Error(answer.error);
    return answer;
  }

  ask(line) {
    this.#child.stdin.write(`${line}\n`);
    return this.next();
  }

  async stop() {
    this.#child.stdin.end();
    await this.#ended;
  }
}

export class Ringdown {
  output = "";

  constructor(words, environment) {
    this.child = spawn(built("ringdown"), ["play", ...words], {
      env: { ...process.env, ...environment },
      stdio: ["ignore", "pipe", "pipe"],
    });
    const kill = () => this.child.kill();
    process.on("exit", kill);
    this.ended = once(this.child, "close").finally(() => process.off("exit", kill));
    for (const stream of [this.child.stdout, this.child.stderr]) stream.on("data", (text) => (this.output += text));
  }

  /** The link that it printed for a scheme. */
  link(scheme) {
    return eventually(() => {
      const found = new RegExp(`${scheme}://\\S+(?=\\s)`).exec(this.output);
      if (found === null) throw new Error(`no ${scheme} link in: ${this.output}`);
      return found[0];
    });
  }

  /** Gives its exit status. */
  async stop() {
    this.child.kill("SIGINT");
    return (await this.ended)[0];
  }
}

/** It may be as old as 1.38, where it bundles a rimraf that gives no promise, so that closing the browser never ends. */
function debiansPlaywright() {
  const require = createRequire("/usr/share/nodejs/playwright-core/");
  const utilities = require("./lib/utilsBundle.js");
  const remove = (folder) => rm(folder, { recursive: true, force: true, maxRetries: 10 });
  utilities.rimraf &&= Object.assign(remove, { sync: utilities.rimraf.sync });
  return require("./index.js");
}

/** Installed beside the page, or null. */
export const playwright = await import("../../../src/remote/panel/node_modules/playwright-core/index.mjs")
  .catch(debiansPlaywright)
  .catch(() => null);
