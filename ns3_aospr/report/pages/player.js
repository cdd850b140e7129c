// Plays the data of player.py on a map. Names only ever become text nodes.
(() => {
  "use strict";
  const part = (name) => document.getElementById(`player-${name}`);
  const run = JSON.parse(part("data").textContent);
  const [map, slider, button, speed, clock] = ["map", "time", "play", "speed", "clock"].map(part);
  const WIDTH = 800, MARGIN = 45, MOST_LABELS = 70, DATA = 0;
  const KINDS = ["data", "probe", "report", "share"];

  function add(parent, tag, attributes, text) {
    const element = parent.appendChild(document.createElementNS(map.namespaceURI, tag));
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    if (text !== undefined) element.textContent = text;
    return element;
  }

  // The index of the first of `count` rising values that is above `time`.
  function firstAfter(count, valueAt, time) {
    let low = 0, high = count;
    while (low < high) {
      const middle = (low + high) >> 1;
      if (valueAt(middle) > time) high = middle; else low = middle + 1;
    }
    return low;
  }

  // Gives a table its starts and stops, and a way to find the rows that touch a stretch of time.
  function timeline(table) {
    let total = 0, latest = -Infinity;
    table.start = table.gap.map((gap) => (total += gap) / 100);
    table.stop = table.start.map((start, row) => start + table.length[row] / 100);
    const latestStop = table.stop.map((stop) => (latest = Math.max(latest, stop)));
    return (since, until) => {
      const rows = [];
      let row = firstAfter(latestStop.length, (i) => latestStop[i], since);
      for (; table.start[row] <= until; row++) if (table.stop[row] > since) rows.push(row);
      return rows;
    };
  }
  const { hops, bursts } = run;
  const hopsIn = timeline(hops), burstsIn = timeline(bursts);

  // From metres to the picture, with y upwards.
  const points = [...run.tracks, ...run.emitters.filter(Array.isArray)].flat();
  const range = (axis) => [Math.min, Math.max].map(
    (pick) => points.reduce((best, point) => pick(best, point[axis]), points[0][axis]));
  const [[left, right], [bottom, top]] = [range(1), range(2)];
  const scale = Math.min((WIDTH - 2 * MARGIN) / (right - left || 1e-9), 480 / (top - bottom || 1e-9));
  map.setAttribute("viewBox", `0 0 ${WIDTH} ${(top - bottom) * scale + 2 * MARGIN}`);

  function placeOn(track, time) {
    const next = firstAfter(track.length, (i) => track[i][0], time);
    const from = track[Math.max(next - 1, 0)], to = track[Math.min(next, track.length - 1)];
    const share = from === to ? 0 : (time - from[0]) / (to[0] - from[0]);
    const [x, y] = between(from.slice(1), to.slice(1), share);
    return [WIDTH / 2 + (x - (left + right) / 2) * scale, MARGIN + (top - y) * scale];
  }
  const between = (from, to, share) => from.map((start, axis) => start + share * (to[axis] - start));
  const segment = ([x1, y1], [x2, y2]) => ({ x1, y1, x2, y2 });
  const moveTo = (element, [x, y]) => element.setAttribute("transform", `translate(${x} ${y})`);

  // What is drawn once, from the bottom up.
  const count = run.names.length;
  const radius = count <= 30 ? 15 : count <= MOST_LABELS ? 10 : count < 300 ? 6 : 3;
  const inside = count <= MOST_LABELS && run.labels.every((label) => label.length <= 3);
  const [linkLayer, useLayer, emitterLayer, trailLayer, nodeLayer, packetLayer] =
    ["links", "use", "emitters", "trails", "nodes", "packets"].map((name) => add(map, "g", { class: name }));
  for (const link of run.links) {
    add(linkLayer, "line", segment(...link.map((node) => placeOn(run.tracks[node], 0))));
  }
  const star = Array.from({ length: 16 }, (_, corner) => {
    const reach = Math.max(radius, 6) * (corner % 2 ? 1.2 : 2.3), angle = corner * Math.PI / 8;
    return `${reach * Math.sin(angle)},${reach * Math.cos(angle)}`;
  }).join(" ");
  const emitters = run.emitter_colours.map((fill) => add(emitterLayer, "polygon", { points: star, fill }));
  const nodes = run.names.map((name, node) => {
    const group = add(nodeLayer, "g", {});
    group.classList.toggle("source", run.flows.some((flow) => flow[0] === node));
    group.classList.toggle("destination", run.flows.some((flow) => flow[1] === node));
    add(group, "title", {}, name);
    add(group, "circle", { r: inside ? radius : Math.min(radius, 8) });
    if (count <= MOST_LABELS) {
      add(group, "text", { y: inside ? 0 : -16, "font-size": count <= 30 ? 13 : 10 }, run.labels[node]);
    }
    return group;
  });

  function drawUse(time, places) {
    const uses = new Map();
    for (const row of hopsIn(time - run.recent * run.slot, time)) {
      const ends = [hops.sender[row], hops.receiver[row]].sort((a, b) => a - b);
      if (hops.kind[row] === DATA && hops.received[row] && ends[0] >= 0 && hops.stop[row] <= time) {
        const link = ends[0] * count + ends[1];
        uses.set(link, (uses.get(link) ?? 0) + 1);
      }
    }
    useLayer.replaceChildren();
    for (const [link, used] of uses) {
      const opacity = 0.1 + 0.5 * Math.min(1, used / run.recent);
      const ends = [places[Math.floor(link / count)], places[link % count]];
      add(useLayer, "line", { ...segment(...ends), opacity, "stroke-width": 0.7 * radius });
    }
  }

  // A hop lasts milliseconds, so data leaves a trail that fades over a round.
  function drawHops(time, places) {
    trailLayer.replaceChildren();
    packetLayer.replaceChildren();
    for (const row of hopsIn(time - run.slot, time)) {
      const from = places[hops.sender[row]], to = places[hops.receiver[row]];
      const age = time - hops.stop[row], data = hops.kind[row] === DATA;
      const share = age < 0 ? (time - hops.start[row]) / (hops.stop[row] - hops.start[row]) : 1;
      const lost = !hops.received[row], opacity = 1 - Math.max(age, 0) / run.slot;
      const here = to ? between(from, to, lost ? 0.7 * share : share) : from;
      const look = { class: lost && age >= 0 ? "lost" : KINDS[hops.kind[row]], opacity };
      if (data && to) add(trailLayer, "line", { ...segment(from, here), ...look });
      if (!to && (data || age < 0)) {
        add(trailLayer, "circle", { cx: from[0], cy: from[1], r: radius * (1 + share), ...look });
      }
      if (age < 0) add(packetLayer, "circle", { cx: here[0], cy: here[1], r: data ? 7 : 4.5, ...look });
      else if (data && to && lost) add(packetLayer, "text", { x: here[0], y: here[1], ...look }, "✕");
    }
  }

  // The slider runs through the spans one after another.
  function timeAt(position) {
    for (const [start, stop] of run.spans) {
      if (position <= stop - start) return start + position;
      position -= stop - start;
    }
    return run.spans.at(-1)[1];
  }

  let position = 0, lastFrame = null;
  const end = run.spans.reduce((sum, [start, stop]) => sum + stop - start, 0);
  slider.max = end;

  // `passed` is the time since the last picture, so that a short burst is not missed.
  function draw(passed = 0) {
    const time = timeAt(position), places = run.tracks.map((track) => placeOn(track, time));
    const failing = run.failures.filter(([, , start, stop]) => start <= time && time < (stop ?? Infinity));
    nodes.forEach((group, node) => {
      moveTo(group, places[node]);
      group.classList.remove("crash", "drop");
    });
    for (const [node, kind] of failing) nodes[node].classList.add(kind);
    const lit = new Set(burstsIn(time - Math.min(passed, run.slot / 4), time).map((row) => bursts.emitter[row]));
    run.emitters.forEach((at, emitter) => {
      moveTo(emitters[emitter], Array.isArray(at) ? placeOn(at, time) : places[at]);
      emitters[emitter].classList.toggle("on", lit.has(emitter));
    });
    drawUse(time, places);
    drawHops(time, places);
    const round = Math.min(Math.floor(time / run.slot), run.rounds - 1);
    clock.textContent = `${(time / 1000).toFixed(3)} s, round ${round}`;
    slider.value = position;
    slider.setAttribute("aria-valuetext", clock.textContent);
  }

  let request = null;
  function advance(now) {
    const passed = Math.min(now - (lastFrame ?? now), 200) / 1000 * speed.value * run.slot;
    lastFrame = now;
    position = Math.min(position + passed, end);
    draw(passed);
    setPlaying(position < end);
  }

  function setPlaying(playing) {
    cancelAnimationFrame(request);
    request = playing ? requestAnimationFrame(advance) : null;
    if (!playing) lastFrame = null;
    const word = playing ? "Pause" : "Play";
    if (button.textContent !== word) button.textContent = word;
  }

  function seek(to) {
    position = Math.max(0, Math.min(to, end));
    draw();
  }

  button.addEventListener("click", () => {
    if (position >= end) position = 0;
    setPlaying(request === null);
  });
  slider.addEventListener("input", () => seek(slider.valueAsNumber));
  slider.addEventListener("keydown", (event) => {
    const direction = { ArrowLeft: -1, ArrowRight: 1 }[event.key];
    if (direction) {
      event.preventDefault();
      seek(position + direction * (event.shiftKey ? 1 : run.slot));
    }
  });
  draw();
})();
