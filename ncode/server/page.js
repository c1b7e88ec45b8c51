"use strict";
const $ = (selector) => document.querySelector(selector);
const [source, target, pair, frame] = ["#source", "#target", "#pair", "iframe"].map($);
const ALTERNATIVES = 3;
const RECALLED = { memory: "from the training text", correction: "from a correction" };
let settings, timer;
let round = 0; // answers to an earlier state of the text are dropped
let shown = null; // the request whose translation is on the page, and that translation

async function ask(route, body) {
  const init = body && {
    method: "POST",
    headers: { "Content-Type": "application/json" },
    body: JSON.stringify({ ...body, api_key: $("#key").value }),
  };
  const response = await fetch(route, init).catch(() => {
    throw new Error("the server does not answer; check that it is running");
  });
  if (!response.ok) throw new Error((await response.json().catch(() => ({}))).error ?? response.statusText);
  return response;
}

function say(message, style = "") {
  Object.assign($("#status"), { textContent: message, className: style });
}

function element(tag, ...content) {
  const made = document.createElement(tag);
  made.append(...content); // strings become text, never markup
  return made;
}

function edited() {
  $("#learn").disabled = !shown || !target.value.trim() || target.value === shown.text;
}

function alternative(text) {
  const button = element("button", text);
  button.dir = "auto";
  button.onclick = () => {
    target.value = text;
    edited();
  };
  return element("li", button);
}

function show({ translatedText = "", alternatives = [], confidence = null, warnings = [], matches = [], origin }) {
  target.value = translatedText;
  $("#alternatives").replaceChildren(...alternatives.map(alternative));
  const notes = [
    ...matches.map((each) => `near match, ${Math.floor(100 * each.similarity)}%: ${each.source} → ${each.target}`),
    ...warnings.map(({ kind, words }) => `${kind}: ${words.join(" ")}`),
  ];
  $("#warnings").replaceChildren(...notes.map((note) => element("li", note)));
  $("#confidence").hidden = confidence === null;
  $("meter").value = confidence ?? 0;
  $("output").value = RECALLED[origin] ?? `${Math.round(100 * confidence)}%`;
  $("#explanation").hidden = !shown;
  edited();
}

async function translate() {
  const own = ++round;
  const request = { q: source.value, ...JSON.parse(pair.value) };
  let answer = {};
  let failure = "";
  try {
    if (request.q.trim())
      answer = await (await ask("translate", { ...request, alternatives: ALTERNATIVES, details: true })).json();
  } catch (error) {
    failure = error.message;
  }
  if (own !== round) return;
  shown = "translatedText" in answer ? { request, text: answer.translatedText } : null;
  say(failure, "bad");
  show(answer);
  explain();
}

async function explain() {
  const own = shown;
  if (!own || !$("#explanation").open) return;
  const [page, failure] = await ask("explain", own.request).then(
    async (response) => [await response.text(), ""],
    (error) => ["", error.message],
  );
  if (own !== shown) return;
  Object.assign(frame, { srcdoc: page, hidden: !page });
  $("#explanation p").textContent = failure;
}

async function learn() {
  const own = round;
  $("#learn").disabled = true;
  say("Saving…");
  try {
    await ask("suggest", { ...shown.request, s: target.value });
    if (own === round) await translate();
    say("The model has learnt the correction.", "good");
  } catch (error) {
    say(error.message, "bad");
    edited();
  }
}

function changed() {
  round++;
  shown = null; // or a correction could be saved for a text that is no longer there
  edited();
  clearTimeout(timer);
  timer = setTimeout(translate, settings.frontendTimeout);
}

// The frame runs no script, so it is fitted from here. Its links would lead to this page's address.
function fitFrame() {
  const inner = frame.contentDocument;
  inner.querySelector("nav")?.remove();
  new ResizeObserver(() => (frame.style.height = `${inner.documentElement.offsetHeight + 4}px`)).observe(inner.body);
}

async function start() {
  settings = await (await ask("frontend/settings")).json();
  const languages = await (await ask("languages")).json();
  const names = new Map(languages.map(({ code, name }) => [code, name]));
  for (const { code, name, targets } of languages)
    for (const other of targets)
      pair.add(new Option(`${name} → ${names.get(other)}`, JSON.stringify({ source: code, target: other })));
  $("#key").hidden = !settings.keyRequired;
  $("#correction").hidden = target.readOnly = !settings.suggestions;
  source.oninput = pair.onchange = $("#key").oninput = changed;
  target.oninput = edited;
  frame.onload = fitFrame;
  $("#explanation").ontoggle = explain;
  $("#learn").onclick = learn;
  changed();
}

start().catch((error) => say(error.message, "bad"));
