// The sequence diagram and the plots, as SVG.

const WIDTH = 960;

function shape(tag, attributes, ...children) {
  const made = document.createElementNS("http://www.w3.org/2000/svg", tag);
  for (const [name, value] of Object.entries(attributes)) made.setAttribute(name, value);
  made.append(...children);
  return made;
}

const drawing = (kind, width, height, label, parts) =>
  shape("svg", { class: kind, width, height, viewBox: `0 0 ${width} ${height}`, role: "img", "aria-label": label }, ...parts);
const caption = (x, y, text, className = "", anchor = "start") => shape("text", { x, y, class: className, "text-anchor": anchor }, text);
const cut = (text, length) => (text.length > length ? `${text.slice(0, length - 1)}\u2026` : text);
const rounded = (value) => String(Number(value.toPrecision(6)));

// Above a concentrator the bench is the head end, so it stands first, and the meters last.
function partiesOf(messages) {
  const speakers = (some) => some.flatMap((message) => [message.source, message.target]);
  return [...new Set(["bench", ...speakers(messages.filter((message) => message.xml)), ...speakers(messages)])];
}

function sequenceDiagram(messages, steps, show) {
  const parties = partiesOf(messages);
  const [left, right, rowHeight] = [130, WIDTH - 80, 22];
  const x = (party) => left + ((right - left) * parties.indexOf(party)) / Math.max(parties.length - 1, 1);
  const [bands, rows] = [[], []];
  let [y, step] = [26, null];
  messages.forEach((message, position) => {
    if (message.skipped) rows.push(caption((left + right) / 2, (y += rowHeight) - 4, `\u22ef ${message.skipped} left out \u22ef`, "soft", "middle"));
    if (message.step !== step && steps[(step = message.step)]) {
      bands.push(shape("rect", { x: 0, y: y + 7, width: WIDTH, height: 17, class: "band" }));
      rows.push(caption(4, (y += rowHeight) - 2, cut(`${steps[step].keyword} ${steps[step].text}`, 170), "soft"));
    }
    y += rowHeight;
    const [from, to] = [x(message.source), x(message.target)];
    const head = to - Math.sign(to - from) * 8;
    const arrow = shape("g", { class: message.evidence ? "arrow evidence" : "arrow" },
      shape("title", {}, message.note),
      shape("path", { d: `M${from} ${y}H${to}`, class: "line" }),
      shape("path", { d: `M${to} ${y}L${head} ${y - 4}V${y + 4}Z` }),
      caption((from + to) / 2, y - 4, cut(`${position + 1}. ${message.note}`, Math.max(Math.abs(to - from) / 6, 20)), "", "middle"),
      caption(56, y + 3, `${rounded(message.seconds)} s`, "soft", "end"));
    arrow.addEventListener("click", () => show(position));
    rows.push(arrow);
  });
  const named = (party) => (party === "bench" && messages.some((message) => message.xml) ? "bench (head end)" : party);
  const lifelines = parties.flatMap((party) => [
    shape("path", { d: `M${x(party)} 22V${y + 12}`, class: "faint" }),
    shape("rect", { x: x(party) - 66, y: 0, width: 132, height: 22, rx: 3, class: "party" }),
    caption(x(party), 15, cut(named(party), 20), "on-dark", "middle"),
  ]);
  return drawing("diagram", WIDTH, y + 14, "Sequence diagram", [...bands, ...lifelines, ...rows]);
}

// One strip to a column, since columns differ in unit and size.
function profilePlot({ times, series }) {
  const [left, right, height] = [150, WIDTH - 10, 52];
  const x = (position) => left + ((right - left) * position) / (times.length - 1);
  const parts = Object.entries(series).flatMap(([name, values], strip) => {
    const numbers = values.filter((value) => value !== null);
    const [low, high, top] = [Math.min(...numbers), Math.max(...numbers), strip * height + 8];
    const y = (value) => top + (height - 16) * (high === low ? 0.5 : (high - value) / (high - low));
    const points = values.flatMap((value, position) => (value === null ? [] : [[x(position), y(value), `${times[position]}: ${value}`]]));
    return [
      shape("rect", { x: left - 5, y: top - 5, width: right - left + 10, height: height - 6, class: "band" }),
      caption(0, top + 22, name),
      ...[...new Set([high, low])].map((value) => caption(left - 10, y(value) + 4, String(value), "soft", "end")),
      shape("polyline", { points: points.map(([px, py]) => `${px},${py}`).join(" "), class: "series" }),
      ...points.map(([cx, cy, text]) => shape("circle", { cx, cy, r: 2, class: "dot" }, shape("title", {}, text))),
    ];
  });
  const bottom = Object.keys(series).length * height + 14;
  parts.push(caption(left, bottom, times[0] || "first row", "soft"), caption(right, bottom, times.at(-1) || `row ${times.length}`, "soft", "end"));
  return drawing("plot", WIDTH, bottom + 4, "Plot of the profile", parts);
}

function limitPlot({ scale: { value, low, high, unit }, outcome }) {
  const known = [value, low, high].filter((each) => typeof each === "number");
  const [least, most] = [Math.min(...known), Math.max(...known)];
  const x = (number) => (most === least ? 210 : 70 + (280 * (number - least)) / (most - least));
  const [from, to] = [low ?? null, high ?? null].map((limit, side) => (limit === null ? side * 420 : x(limit)));
  const limits = [[low, "end"], [high, "start"]].filter(([limit]) => typeof limit === "number");
  return drawing("plot", 420, 44, "The value against its limits", [
    shape("rect", { x: from, y: 16, width: Math.max(to - from, 1), height: 12, class: "allowed" }),
    shape("path", { d: "M0 22H420", class: "faint" }),
    ...limits.map(([limit, anchor]) => caption(x(limit), 41, rounded(limit), "soft", anchor)),
    shape("circle", { cx: x(value), cy: 22, r: 4.5, class: outcome === "held" ? "dot" : "bad" }),
    caption(x(value), 11, `${rounded(value)} ${unit}`, outcome === "held" ? "" : "bad", "middle"),
  ]);
}
