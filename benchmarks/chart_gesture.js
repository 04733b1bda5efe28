// Gestures that run inside the page, so that the driver's own round trips are not timed.
(() => {
  const pause = (ms) => new Promise((done) => setTimeout(done, ms));
  const frame = () => new Promise(requestAnimationFrame);
  /** Resolves once the next frame's drawing is done. */
  const painted = () => frame().then(() => pause(0));
  const isSharp = (root) =>
    root.ariaBusy === "false" && !/rough/.test(root.querySelector(".tsvis-status").textContent);

  /** Sends the chart an event at a fraction of its width. */
  function send(root, Kind, type, at, more) {
    const canvas = root.querySelector("canvas");
    const { left, top, width } = canvas.getBoundingClientRect();
    const place = { clientX: left + at * width, clientY: top + 60, pointerId: 1 };
    canvas.dispatchEvent(new Kind(type, { bubbles: true, cancelable: true, ...place, ...more }));
  }
  const wheel = (root, deltaY) => send(root, WheelEvent, "wheel", 0.4, { deltaY });
  const pointer = (root, type, at) => send(root, PointerEvent, type, at, { button: 0 });

  /** Zooms in, drags by three quarters of the view twice each way, and zooms out. */
  function* steady(root, zooms, notch, moves) {
    for (let i = 0; i < zooms; i++) yield wheel(root, -notch);
    for (const [from, to] of [
      [0.85, 0.1],
      [0.85, 0.1],
      [0.1, 0.85],
      [0.1, 0.85],
    ]) {
      pointer(root, "pointerdown", from);
      for (let i = 1; i <= moves; i++) yield pointer(root, "pointermove", from + ((to - from) * i) / moves);
      pointer(root, "pointerup", to);
    }
    for (let i = 0; i < zooms - 1; i++) yield wheel(root, notch);
  }

  window.gestures = {
    /** The milliseconds from each of some single notches until its sharp picture is drawn. */
    async wheelSteps(root, count) {
      const times = [];
      for (let i = 0; i < count; i++) {
        await pause(400 + 17 * Math.random());
        const started = performance.now();
        wheel(root, -100);
        do await painted();
        while (!isSharp(root));
        times.push(performance.now() - started);
      }
      return times;
    },

    /** For each step, at ten a second, whether it is sharp within two frames. */
    async steadySteps(root) {
      const sharp = [];
      for (const _ of steady(root, 30, 100, 8)) {
        const rest = pause(100);
        await frame();
        await painted();
        sharp.push(isSharp(root));
        await rest;
      }
      return sharp;
    },

    /** Frames a second, with a step of the same gesture in each frame; or in none, without a chart. */
    async frameRate(root) {
      const steps = root ? steady(root, 80, 25, 30) : Array(120).keys();
      await frame();
      let [started, frames] = [performance.now(), 0];
      for (const _ of steps) {
        await frame();
        frames++;
      }
      return (1000 * frames) / (performance.now() - started);
    },
  };
})();
