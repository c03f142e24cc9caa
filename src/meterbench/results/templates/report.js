"use strict";
// The list of cases, their details, and the filters. Text from the record goes into text nodes only.

const PAGE = 100;
const byId = (id) => document.getElementById(id);
const data = JSON.parse(byId("data").textContent);
const cases = data.index.map((row, number) => {
  const [id, title, device, profile, verdict, requirements, reason, remark, meter] = row.map((each) => data.texts[each]);
  return { number, id, title, device, profile, verdict, requirements, reason, remark, meter };
});
const unpacked = new Map();
let chosen = [];

function element(tag, className, ...children) {
  const made = document.createElement(tag);
  if (className) made.className = className;
  made.append(...children.filter((child) => child || child === 0));
  return made;
}

async function detailsOf(number) {
  const pack = Math.floor(number / data.packSize);
  if (!unpacked.has(pack)) {
    const bytes = Uint8Array.from(atob(data.packs[pack]), (letter) => letter.charCodeAt(0));
    unpacked.set(pack, new Response(new Blob([bytes]).stream().pipeThrough(new DecompressionStream("deflate"))).json());
  }
  return (await unpacked.get(pack))[number % data.packSize];
}

function filterCases() {
  const words = byId("case-search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const [verdict, device, profile] = ["verdict", "device", "profile"].map((name) => byId(`case-${name}`).value);
  const holds = (each, word) => {
    if (word.startsWith("req:")) return each.requirements.toLowerCase().split(" ").includes(word.slice(4));
    if (word.startsWith("meter:")) return each.meter.toLowerCase() === word.slice(6);
    return `${each.id} ${each.title} ${each.requirements} ${each.reason}`.toLowerCase().includes(word);
  };
  chosen = cases.filter(
    (each) =>
      (verdict ? ["*", each.verdict, each.remark].includes(verdict) : each.verdict !== "not-applicable") &&
      (!device || each.device === device) &&
      (!profile || each.profile === profile) &&
      words.every((word) => holds(each, word)),
  );
  byId("case-count").textContent = `${chosen.length} of ${cases.length}`;
  byId("case-list").replaceChildren();
  showMore();
}

function showMore() {
  const list = byId("case-list");
  list.append(...chosen.slice(list.children.length, list.children.length + PAGE).map(caseRow));
  byId("more-cases").hidden = list.children.length >= chosen.length;
}

function caseRow(each) {
  const row = element("details", "case", element("summary", "",
    element("span", `verdict ${each.verdict}`, each.verdict),
    element("span", "", each.title),
    element("code", "quiet", `${each.device}  ${each.id}`),
    each.remark && element("span", "warned", each.remark),
    each.verdict.startsWith("not-") && element("span", "quiet", `(${each.reason})`)));
  row.dataset.number = each.number;
  row.addEventListener("toggle", async () => row.append(caseDetails(each, ...(await detailsOf(each.number)))), { once: true });
  return row;
}

function caseDetails(each, record, failure) {
  const { steps = [], messages = [], plots = [], warnings = [], not_judged = [], left_changed = [] } = record;
  const trace = record.trace && element("a", "screen", "The whole trace");
  if (trace) trace.href = "./" + record.trace.split("/").map(encodeURIComponent).join("/");
  const table = messages.length && messageTable(messages);
  const remarks = (heading, texts) => texts.slice(0, 50).map((text) => element("div", "warned", `${heading}: ${text}`));
  return element("div", "",
    element("p", "quiet", `${record.feature}. Checks ${each.requirements.replaceAll(" ", ", ")}. `, trace),
    record.traffic && element("p", "quiet traffic", trafficText(record.traffic)),
    record.recalled_from && element("p", "quiet", `It also uses answers from ${record.recalled_from.join(", ")}.`),
    element("ol", "steps", ...steps.map(stepItem)),
    failure && element("pre", "failure", failure),
    ...remarks("Warning", warnings), ...remarks("Not judged", not_judged), ...remarks("Left changed", left_changed),
    not_judged.length > 50 && element("div", "quiet", `results.json has ${not_judged.length - 50} more that were not judged.`),
    ...plots.flatMap((plot) => [element("h3", "", plot.title), profilePlot(plot)]),
    ...(table ? [
      element("h3", "", `Messages (${messages.length} of ${record.message_count})`),
      sequenceDiagram(messages, steps, (position) => table.tBodies[0].rows[position].focus()),
      table,
    ] : []));
}

function trafficText({ sent, received, round_trips, answering, waiting }) {
  const number = (count) => count.toLocaleString("en");
  return `${number(sent)} bytes sent and ${number(received)} received, in ${number(round_trips)} round trips. ` +
    `${answering ? `Answers took ${number(answering)} s; ` : ""}${number(waiting)} s of waiting.`;
}

function stepItem(step) {
  const checks = (step.checks || []).filter((check) => check.outcome !== "not-judged");
  const rows = (step.table || []).map((cells) => element("tr", "", ...cells.map((cell) => element("td", "", cell))));
  return element("li", step.outcome || "not-reached", element("b", "", step.keyword), ` ${step.text}`,
    rows.length > 0 && element("table", "check", ...rows),
    ...checks.map((check) => element("div", `check ${check.outcome}`,
      `${check.subject}: expected ${check.expected}; got ${check.got}`, check.scale && limitPlot(check))));
}

function messageTable(messages) {
  const rows = messages.map((message, position) => {
    const row = element("tr", message.evidence ? "evidence" : "",
      element("td", "number", position + 1),
      element("td", "",
        element("div", "quiet", `${message.source} \u2192 ${message.target}, at ${message.seconds} s`),
        element("div", "", message.note),
        message.meaning && element("pre", "quiet", message.meaning),
        ...(message.findings || []).map((text) => element("div", text.startsWith("error") ? "failed" : "warned", text))),
      element("td", "", content(message.wire, message.xml),
        message.plain && element("div", "quiet", "deciphered"), message.plain && content(message.plain, false)));
    row.tabIndex = -1;
    return row;
  });
  const headings = [["No.", "3rem"], ["Meaning", "40%"], ["As it passed", ""]].map(([text, width]) => {
    const heading = element("th", "", text);
    heading.style.width = width;
    return heading;
  });
  return element("table", "messages fixed", element("thead", "", element("tr", "", ...headings)), element("tbody", "", ...rows));
}

function content({ content: text, size, start = 0, marks = [] }, xml) {
  const [units, gap] = xml ? [text.split("\n"), "\n"] : [text.match(/../g) || [], " "];
  const left = (count) => count > 0 && element("span", "quiet", `(${count} more ${xml ? "lines" : "bytes"})${gap}`);
  const shown = units.flatMap((unit, position) => {
    const marked = marks.some(([from, to]) => from <= start + position && start + position < to);
    return [marked ? element("mark", "", unit) : unit, gap];
  });
  return element("pre", "", left(start), ...shown, left(size - start - units.length));
}

function filterRequirements() {
  const words = byId("requirement-search").value.toLowerCase().split(/\s+/).filter(Boolean);
  const wanted = byId("requirement-result").value;
  const rows = [...byId("requirement-rows").rows];
  for (const row of rows) {
    const fits = wanted ? ["*", row.dataset.result].includes(wanted) : words.length || row.dataset.result !== "not-selected";
    row.hidden = !(fits && words.every((word) => row.textContent.toLowerCase().includes(word)));
  }
  byId("requirement-count").textContent = `${rows.filter((row) => !row.hidden).length} of ${rows.length}`;
}

function showCases(search, verdict, device = "") {
  const wanted = { search, verdict, device, profile: "" };
  for (const [name, value] of Object.entries(wanted)) byId(`case-${name}`).value = value;
  filterCases();
  byId("cases").scrollIntoView();
}

function openCase(each) {
  showCases(each.id, each.verdict, each.device);
  chosen = [each];
  byId("case-list").replaceChildren();
  showMore();
  byId("case-list").firstChild.open = true;
}

function followAddress() {
  const requirement = location.hash.match(/^#requirement=(.+)/);
  if (!requirement) return;
  byId("requirement-search").value = decodeURIComponent(requirement[1]);
  filterRequirements();
  byId("traceability").scrollIntoView();
}

function start() {
  for (const name of ["search", "verdict", "device", "profile"]) byId(`case-${name}`).addEventListener("input", filterCases);
  for (const name of ["search", "result"]) byId(`requirement-${name}`).addEventListener("input", filterRequirements);
  byId("more-cases").addEventListener("click", showMore);
  document.addEventListener("click", ({ target }) => {
    if (target.dataset.case) openCase(cases[target.dataset.case]);
    if (target.dataset.verdict) showCases(`req:${target.closest("tr").dataset.id}`, target.dataset.verdict);
    const pair = target.closest("[data-meter]")?.dataset;
    if (pair) showCases(`meter:${pair.meter}`, "*", pair.concentrator);
  });
  addEventListener("hashchange", followAddress);
  filterCases();
  filterRequirements();
  followAddress();
}
