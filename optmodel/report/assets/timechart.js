// The zoomable chart over time. Each view is averaged to a few hundred points, so that a year reads as
// well as a day. Times are clock readings in milliseconds, handled as if they were UTC.
"use strict";

const HOUR = 3600e3;
const DAY = 24 * HOUR;
const A_MONDAY = 4 * DAY;
const SPANS = { All: Infinity, Year: 365 * DAY, Month: 31 * DAY, Week: 7 * DAY, Day: DAY };
const MEANS = [[HOUR, "hourly"], [6 * HOUR, "6-hour"], [DAY, "daily"], [7 * DAY, "weekly"], [28 * DAY, "4-week"]];

const toStamp = (ms) => new Date(ms).toISOString().slice(0, -1);
// Plotly leaves out the trailing parts of a time where they are zero.
const fromStamp = (stamp) => Date.parse(`${stamp.replace(" ", "T")}${"0000-00-00T00:00".slice(stamp.length)}Z`);
const floorTo = (ms, length) => A_MONDAY + Math.floor((ms - A_MONDAY) / length) * length;

function decodeFloats(base64) {
  const text = atob(base64);
  const bytes = new Uint8Array(text.length);
  for (let i = 0; i < text.length; i++) bytes[i] = text.charCodeAt(i);
  return new Float32Array(bytes.buffer);
}

// The finest resolution that puts no more than `mostPoints` in view.
function resolution(spec, spanMs, mostPoints) {
  const minutes = spec.stepMs / 60e3;
  const step = minutes % 60 ? `${minutes}-minute` : { 60: "hourly", 1440: "daily" }[minutes] ?? `${minutes / 60}-hour`;
  const choices = [
    { binMs: spec.stepMs, label: `${step} values` },
    ...MEANS.filter(([ms]) => ms > spec.stepMs).map(([binMs, name]) => ({ binMs, label: `${name} means` })),
  ];
  return choices.find(({ binMs }) => spanMs / binMs <= mostPoints) ?? choices.at(-1);
}

// The steps at which bins begin and end. Bins follow the clock, and reach just beyond the view.
function binEdges(spec, [from, to], binMs) {
  const steps = Math.ceil((spec.endMs - spec.startMs) / spec.stepMs);
  const edges = new Set();
  for (let ms = floorTo(from, binMs) - binMs; ms < to + 2 * binMs; ms += binMs) {
    edges.add(Math.min(Math.max(Math.ceil((ms - spec.startMs) / spec.stepMs), 0), steps));
  }
  return [...edges];
}

function seriesTrace(spec, { name, colour, role, values }, edges, averaged) {
  const x = edges.map((step) => toStamp(Math.min(spec.startMs + step * spec.stepMs, spec.endMs)));
  const clip = { above: (mean) => Math.max(mean, 0), below: (mean) => Math.min(mean, 0) }[role] ?? ((mean) => mean);
  const y = edges.slice(1).map((end, bin) => {
    const slice = values.subarray(edges[bin], end);
    return clip(slice.reduce((sum, value) => sum + value, 0) / slice.length);
  });
  const unit = spec[{ level: "lower", price: "price" }[role] ?? "flow"].unit;
  const trace = { name, x, y: [...y, y.at(-1)], mode: "lines", hovertemplate: `%{y:,.2f} ${unit}` };
  const line = { color: colour, shape: "hv", width: 1.2 };

  if (role === "line") return { ...trace, line };
  if (role === "price") return { ...trace, line, yaxis: "y3" };
  if (role !== "level") return { ...trace, stackgroup: role, fillcolor: colour, line: { ...line, width: 0 } };
  const level = { ...trace, line, yaxis: "y2", fill: "tozeroy", fillcolor: `${colour}26` };
  // Unless averaged, a level is a reading at the end of its step.
  return averaged ? level : { ...level, x: x.slice(1), y, line: { ...line, shape: "linear" } };
}

function timeLayout(spec, view, binMs) {
  const [hasLevel, hasPrice] = ["level", "price"].map((role) => spec.series.some((each) => each.role === role));
  const panel = hasLevel && hasPrice ? 0.24 : 0.29;
  const domain = (below) => [below * panel, (below + 1) * panel - 0.06];
  const layout = {
    // On a touch screen, dragging must go on scrolling the page.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    hoversubplots: "axis",
    xaxis: {
      type: "date",
      range: view.map(toStamp),
      fixedrange: false,
      anchor: hasPrice ? "y3" : hasLevel ? "y2" : "y",
      ticks: "outside",
      tickcolor: "#c5ccd4",
      hoverformat: binMs < DAY ? "%a %-d %b %Y, %H:%M" : binMs > DAY ? "From %-d %b %Y" : "%a %-d %b %Y",
    },
    yaxis: { title: { text: spec.flow.title }, domain: [(hasLevel + hasPrice) * panel, 1], rangemode: "tozero" },
  };
  // One scale at every zoom, or a nearly empty store would look full.
  const range = [0, 1.05 * spec.highestLevel || 1];
  if (hasLevel) layout.yaxis2 = { title: { text: spec.lower.title }, domain: domain(Number(hasPrice)), range };
  // Side by side, the titles of two low panels would run into each other.
  const text = hasLevel ? spec.price.unit : spec.price.title;
  if (hasPrice) layout.yaxis3 = { title: { text }, domain: domain(0), rangemode: "tozero" };
  return layout;
}

// Wires up the zoom buttons of `figure`, and returns the function that draws its current view.
function timeChart(figure, spec, render) {
  const plot = figure.querySelector(".plot");
  const buttons = (kind) => figure.querySelectorAll(`[data-${kind}]`);
  const dates = new Intl.DateTimeFormat("en-GB", { dateStyle: "medium", timeZone: "UTC" });
  const wholeMs = spec.endMs - spec.startMs;
  const series = spec.series.map((each) => ({ ...each, values: decodeFloats(each.float32) }));
  let view = [spec.startMs, spec.endMs];
  let listening = false;

  const viewMs = () => view[1] - view[0];

  function show(from, spanMs) {
    const span = Math.min(Math.max(spanMs, 2 * spec.stepMs), wholeMs);
    const start = Math.min(Math.max(from, spec.startMs), spec.endMs - span);
    view = [start, start + span];
    draw();
  }

  function showAround(centre, spanMs) {
    if (spanMs >= wholeMs) show(spec.startMs, wholeMs);
    else show(floorTo(centre - spanMs / 2 + DAY / 2, DAY), spanMs);
  }

  function draw() {
    const { binMs, label } = resolution(spec, viewMs(), Math.max(plot.clientWidth * 0.75, 200));
    const edges = binEdges(spec, view, binMs);
    render(series.map((each) => seriesTrace(spec, each, edges, binMs > spec.stepMs)), timeLayout(spec, view, binMs));

    figure.querySelector("output").textContent = `${dates.formatRange(view[0], view[1] - 1)}, ${label}`;
    for (const button of buttons("span")) {
      button.setAttribute("aria-pressed", Math.min(SPANS[button.dataset.span], wholeMs) === viewMs());
    }
    const [earlier, later] = buttons("shift");
    earlier.disabled = view[0] <= spec.startMs;
    later.disabled = view[1] >= spec.endMs;
    if (!listening) listenToDrags();
  }

  function listenToDrags() {
    listening = true;
    plot.on("plotly_relayout", () => {
      const [from, to] = plot.layout.xaxis.range.map(fromStamp);
      show(from, to - from);
    });
    plot.on("plotly_doubleclick", () => show(spec.startMs, wholeMs));
  }

  for (const button of buttons("span")) {
    const spanMs = SPANS[button.dataset.span];
    button.hidden = spanMs < Infinity && (spanMs + DAY > wholeMs - spec.stepMs || spanMs < 2 * spec.stepMs);
    // From the whole period, zoom in on the first shortcut rather than on whatever lies in the middle.
    const centre = () => (viewMs() === wholeMs && spec.weeksMs[0]) || (view[0] + view[1]) / 2;
    button.onclick = () => showAround(centre(), spanMs);
  }
  for (const button of buttons("shift")) {
    button.onclick = () => show(view[0] + button.dataset.shift * viewMs(), viewMs());
  }
  for (const button of buttons("week")) {
    button.hidden = wholeMs <= SPANS.Week;
    button.onclick = () => showAround(spec.weeksMs[button.dataset.week], SPANS.Week);
  }
  return draw;
}
