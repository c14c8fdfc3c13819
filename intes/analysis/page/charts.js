// Draws the charts that render.py describes.

const SYMBOLS = {
  o: "circle", s: "square", D: "diamond", "^": "triangle-up", v: "triangle-down", P: "cross",
  "*": "star", X: "x", "<": "triangle-left", ">": "triangle-right", h: "hexagon", p: "pentagon",
  d: "diamond-tall",
};
const LINE_WIDTH = 2;

// plotly reads tags and entities in any text, and labels must stay as they were typed.
const plain = (text) => text.replaceAll("&", "&amp;").replaceAll("<", "&lt;").replaceAll(">", "&gt;");
const numbers = (text) => text.replaceAll("inf", "Infinity").split(" ").map(Number);
const shown = (value) => String(value).replace("Infinity", "∞").replace("NaN", "–");
const dashLengths = (style) => style.dashes.map((length) => length * LINE_WIDTH);

function lineOf(style) {
  const dash = dashLengths(style).map((length) => `${length}px`).join(",") || "solid";
  return { color: style.colour, width: LINE_WIDTH, dash };
}

// A logarithmic axis has a place for zero below its decades, and one for infinity above.
function placed(chart, value) {
  const { log } = chart.y;
  if (log && value <= 0) return 10 ** log.zero;
  if (log && value === Infinity) return 10 ** (log.infinity ?? log.range[1]);
  return Number.isFinite(value) ? value : null;
}

function bandTrace(chart, x, [low, high], style) {
  const known = x.map((_, i) => i).filter((i) => !Number.isNaN(low[i] + high[i]));
  const back = [...known].reverse();
  return {
    x: [...known, ...back].map((i) => x[i]),
    y: [...known.map((i) => low[i]), ...back.map((i) => high[i])].map((y) => placed(chart, y)),
    mode: "none", fill: "toself", fillcolor: `${style.colour}22`, hoverinfo: "skip",
  };
}

function tracesOf(chart, curve, style) {
  const x = numbers(curve.x ?? chart.at), y = numbers(curve.y), band = curve.band?.map(numbers);
  const ticks = new Map(chart.x.ticks), heights = y.map((value) => placed(chart, value));
  const text = y.map((value, i) => [
    curve.strategy,
    `${chart.x.label}: ${ticks.get(x[i]) ?? x[i].toLocaleString("en")}`,
    `${chart.y.label}: ${shown(value)}${band && band[0][i] !== band[1][i] ? ` (${shown(band[0][i])} to ${shown(band[1][i])})` : ""}`,
  ].filter(Boolean).map(plain).join("<br>"));
  const line = {
    x, y: heights.map((height, i) => (Number.isFinite(y[i]) ? height : null)),
    name: plain(curve.strategy), mode: "lines", line: lineOf(style), hovertext: text, hoverinfo: "text",
  };
  if (curve === chart.guide) return [line];
  if (!ticks.size) return band ? [bandTrace(chart, x, band, style), line] : [line];
  const symbol = y.map((value) => SYMBOLS[style.marker] + (Number.isFinite(value) ? "" : "-open"));
  const reach = (ends) => ends.map((end, i) => Math.abs(placed(chart, end) - heights[i]));
  const points = { ...line, y: heights, mode: "markers", marker: { color: style.colour, size: 8, symbol } };
  if (band) points.error_y = { array: reach(band[1]), arrayminus: reach(band[0]), color: style.colour, thickness: 1, width: 3 };
  return [{ ...line, hoverinfo: "skip" }, points];
}

function layoutOf(chart) {
  const axis = (label, log) => ({
    title: { text: plain(label), standoff: 6 }, type: log ? "log" : "linear", automargin: true,
    gridcolor: "#e9ebee", linecolor: "#565c66", zeroline: false, exponentformat: "power",
  });
  const xaxis = axis(chart.x.label, chart.x.log), yaxis = axis(chart.y.label, chart.y.log);
  const { log, range } = chart.y;
  if (chart.x.ticks.length) xaxis.ticklabeloverflow = "allow";
  if (range) yaxis.range = [range[0] - 0.03, range[1] + 0.03];
  if (log) yaxis.range = [...log.range];
  return {
    xaxis, yaxis, showlegend: false, hovermode: "closest", hoverlabel: { align: "left" },
    margin: { l: 10, r: 24, t: 28, b: 10 }, font: { family: "system-ui, sans-serif", size: 13 },
    // A finger must be able to scroll past a chart. The toolbar still offers zoom.
    dragmode: matchMedia("(pointer: coarse)").matches ? false : "zoom",
    uirevision: JSON.stringify(chart.scope), // switching a strategy off keeps the zoom
  };
}

function fitTicks(plot, chart) {
  const { xaxis, yaxis } = plot.layout, { log } = chart.y;
  const named = chart.x.ticks.map(([at, text]) => [at, plain(text)]);
  const x = ticksWithin(xaxis.range, chart.x.log, named);
  const y = log ? logTicksWithin(yaxis.range, log) : null;
  const settings = (axis, ticks) => ({
    [`${axis}.tickmode`]: ticks ? "array" : "auto",
    [`${axis}.tickvals`]: ticks?.map(([at]) => at) ?? null,
    [`${axis}.ticktext`]: ticks?.map(([, text]) => text) ?? null,
  });
  Plotly.relayout(plot, { ...settings("xaxis", x), ...settings("yaxis", y) });
}

function drawChart(plot, chart, styles, guideStyle, switchedOff) {
  const curves = chart.curves.filter((curve) => !switchedOff.has(curve.strategy));
  const traces = curves.flatMap((curve) => tracesOf(chart, curve, styles.get(curve.strategy)));
  if (chart.guide) traces.unshift(...tracesOf(chart, chart.guide, guideStyle));
  traces.sort((a, b) => Boolean(b.fill) - Boolean(a.fill));
  const empty = curves.length && !traces.some((trace) => trace.y.some((height) => height !== null));
  const note = { text: "Too few runs have a finite value.", xref: "paper", yref: "paper", showarrow: false };
  Plotly.react(plot, traces, { ...layoutOf(chart), annotations: empty ? [note] : [] }, {
    responsive: true, displaylogo: false, doubleClick: "reset", showTips: false,
    modeBarButtons: [["zoom2d", "pan2d", "resetScale2d", "toImage"]],
    toImageButtonOptions: { format: "svg", filename: chart.kind },
  }).then(() => {
    plot.removeAllListeners("plotly_relayout");
    plot.on("plotly_relayout", (change) => "xaxis.tickmode" in change || fitTicks(plot, chart));
    fitTicks(plot, chart);
  });
}

function swatch(style) {
  const create = (tag, attributes) => {
    const element = document.createElementNS("http://www.w3.org/2000/svg", tag);
    for (const [name, value] of Object.entries(attributes)) element.setAttribute(name, value);
    return element;
  };
  const picture = create("svg", { width: 28, height: 10 });
  const stroke = { stroke: style.colour, "stroke-width": 3, "stroke-dasharray": dashLengths(style).join(" ") };
  picture.append(create("line", { x1: 0, x2: 28, y1: 5, y2: 5, ...stroke }));
  return picture;
}
