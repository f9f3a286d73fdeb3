// Swaps in the parts of the page after each save, so that the reading position and half-typed fields stay.
"use strict";

const one = (selector, root = document) => root.querySelector(selector);
let version = one("header").dataset.version;
let pages = 0;
let comparisons = 0;

async function text(address) {
  const response = await fetch(address);
  if (!response.ok) throw new Error(response.statusText);
  return response.text();
}

function ended() {
  one("#ended").hidden = false;
  version = "";
}

async function showChanges() {
  if (!one("#since").open) return;
  const turn = ++comparisons;
  one("#changes").style.opacity = 0.45;
  const html = await text("/changes");
  if (turn !== comparisons) return;
  one("#changes").innerHTML = html;
  one("#changes").style.opacity = 1;
}

async function showPage() {
  const turn = ++pages;
  const html = await text("/" + location.search);
  if (turn !== pages) return;
  const fresh = new DOMParser().parseFromString(html, "text/html");
  const [left, top, start] = [scrollX, scrollY, one("main").offsetTop];
  const parts = ["title", "style", "main", "#errors", "#warnings", "#workbook", "#since summary"];
  if (one("form").dataset.shape !== one("form", fresh).dataset.shape) parts.push("form");
  if (one("#warnings details")?.open) one("#warnings details", fresh)?.setAttribute("open", "");
  for (const part of parts) {
    if (!one(part).isEqualNode(one(part, fresh))) one(part).replaceWith(one(part, fresh));
  }
  one(".watermark")?.remove();
  if (one(".watermark", fresh)) one("main").before(one(".watermark", fresh));
  document.documentElement.lang = fresh.documentElement.lang;
  one("#ended").hidden = true;
  scrollTo(left, top && top + one("main").offsetTop - start);
  version = one("header", fresh).dataset.version;
  showChanges().catch(ended);
}

function choose(event) {
  event.preventDefault();
  history.replaceState(null, "", "?" + new URLSearchParams(new FormData(one("form"))));
  showPage().catch(ended);
}

async function follow() {
  for (;;) {
    try {
      if ((await text("/version?after=" + version)) !== version) await showPage();
    } catch {
      ended();
      await new Promise((resume) => setTimeout(resume, 1000));
    }
  }
}

addEventListener("change", choose);
addEventListener("submit", choose);
// A commit changes none of the budget's files, but it changes the comparison and the footer.
addEventListener("focus", () => showPage().catch(ended));
one("#since").addEventListener("toggle", () => showChanges().catch(ended));
follow();
