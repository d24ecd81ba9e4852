// The page's sums, which need no browser.
import assert from "node:assert/strict";
import { test } from "node:test";
import { quantity, readQuantity } from "../../../src/remote/panel/page/common/numbers.js";
import { KnobScale } from "../../../src/remote/panel/page/controls/knob_scale.js";
import { Analyser } from "../../../src/remote/panel/page/displays/fourier.js";
import { rankNodes } from "../../../src/remote/panel/page/graph/ranks.js";
import { assertNear } from "./studio.js";

export default function () {
  test("the spectrum reads a sine at its amplitude, with the rest 90 dB down", () => {
    const samples = Float32Array.from({ length: 4096 }, (_, n) => 0.5 * Math.sin((2 * Math.PI * 100 * n) / 4096 + 1));
    const amplitudes = new Analyser(4096).amplitudes(samples);
    assertNear(amplitudes[100], 0.5, 1e-6);
    assert.ok(amplitudes.every((amplitude, bin) => Math.abs(bin - 100) < 4 || amplitude < 0.5 * 10 ** -4.5));
  });

  test("a value is written in a fitting unit, and read as people type it", () => {
    const written = [
      [999.7, "Hz"],
      [0.04, "s"],
      [-6, "dB"],
      [0, ""],
      [0.00123, ""],
      [3, "", 1],
    ];
    const texts = ["1.00 kHz", "40.0 ms", "−6.00 dB", "0.00", "0.0012", "3"];
    assert.deepEqual(
      written.map((words) => quantity(...words)),
      texts,
    );
    const typed = ["1.5 kHz", "1500", "1,5k", "1.5e3 hz"];
    assert.deepEqual(
      typed.map((text) => readQuantity(text, "Hz")),
      [1500, 1500, 1500, 1500],
    );
    assert.equal(readQuantity("−40 ms", "s"), -0.04);
    assert.equal(readQuantity("0,125", "s"), 0.125);
    for (const text of ["", "loud", "1,500", "3 dB", "1.2.3"]) assert.equal(readQuantity(text, "Hz"), NaN, text);
  });

  test("a knob follows its curve and its steps, and turns on where it has no range", () => {
    assertNear(new KnobScale({ min: 100, max: 10000, curve: "log", step: 0, value: 100 }).valueAt(0.5), 1000, 1e-9);
    const stepped = new KnobScale({ min: 1, max: 8, curve: "linear", step: 2, value: 1 });
    assert.deepEqual([stepped.nudged(1, 0.01), stepped.nudged(1, -0.01), stepped.valueAt(1)], [3, 1, 7]);
    const endless = new KnobScale({ min: null, max: null, curve: "linear", step: 0, value: 5 });
    assert.deepEqual(
      [0.5, 3].map((position) => endless.valueAt(endless.withinEnds(position))),
      [5, 30],
    );
  });

  test("in any graph the wires run to the right, but for those that close loops", () => {
    let seed = 1;
    const below = (limit) => (seed = (seed * 48271) % 2147483647) % limit;
    for (let round = 0; round < 300; round++) {
      const count = 1 + below(12);
      const edges = Array.from({ length: below(2 * count) }, () => ({ from: below(count), to: below(count) }));
      const { ranks, backward, inLoop } = rankNodes(count, edges, []);
      for (const edge of edges) {
        const reached = new Set([edge.to]);
        for (const node of reached) for (const { from, to } of edges) if (from === node) reached.add(to);
        assert.equal(inLoop.has(edge), reached.has(edge.from));
        assert.equal(ranks[edge.from] < ranks[edge.to], !backward.has(edge));
        assert.ok(inLoop.has(edge) || !backward.has(edge));
      }
    }
  });
}
