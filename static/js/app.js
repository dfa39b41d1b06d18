// What every page does: menus, searching long choices, refusing an oversize file, and saying when a request failed.
"use strict";

function showRequestError(text) {
  const box = document.getElementById("request-error");
  box.textContent = text ?? box.dataset.offline;
  box.hidden = false;
}

function closeMenus(except) {
  for (const menu of document.querySelectorAll("details.menu[open]")) if (menu !== except) menu.open = false;
}

// A select with more rows than it lists gets a box that asks the same page for the matching ones.
function addLookup(select) {
  const box = Object.assign(document.createElement("input"), {
    type: "search", className: "form-control lookup", placeholder: "Cerca nell'elenco…", autocomplete: "off",
  });
  box.setAttribute("aria-label", `Cerca: ${select.labels[0]?.textContent.replace("*", "").trim() ?? ""}`);
  select.before(box);
  const name = select.dataset.lookup;
  delete select.dataset.lookup;
  let timer;
  box.addEventListener("keydown", (event) => {
    if (event.key !== "Enter") return;
    event.preventDefault();
    select.focus();
  });
  box.addEventListener("input", () => {
    clearTimeout(timer);
    timer = setTimeout(async () => {
      const url = new URL(select.form.getAttribute("action") || location.href, location.href);
      const asked = box.value;
      url.searchParams.set("lookup", name);
      url.searchParams.set("q", asked);
      const response = await fetch(url).catch(() => null);
      if (!response?.ok) return showRequestError();
      const { options } = await response.json();
      if (asked !== box.value) return;
      const kept = [...select.options].filter((option) => !option.value || (select.multiple && option.selected));
      const fresh = options.filter(([value]) => !kept.some((option) => option.value === String(value)));
      select.replaceChildren(...kept, ...fresh.map(([value, label]) => new Option(label, value)));
      if (!select.multiple) select.value = options.length === 1 ? options[0][0] : "";
      select.dispatchEvent(new Event("change", { bubbles: true }));
    }, 200);
  });
}

document.addEventListener("htmx:load", ({ target }) => {
  target.querySelectorAll("select[data-lookup]").forEach(addLookup);
  target.querySelector("[data-errors]")?.focus();
});

document.addEventListener("click", ({ target }) => {
  closeMenus(target.closest("details.menu"));
  const toggle = target.closest(".nav-toggle");
  toggle?.setAttribute("aria-expanded", toggle.getAttribute("aria-expanded") === "false");
});

document.addEventListener("focusin", ({ target }) => {
  if (target.matches(":focus-visible")) closeMenus(target.closest("details.menu")); // A click closes them when it ends.
});

document.addEventListener("keydown", ({ key, target }) => {
  if (key !== "Escape") return;
  target.closest("details.menu")?.querySelector("summary").focus();
  closeMenus();
});

document.addEventListener("change", ({ target }) => {
  const limit = Number(target.dataset?.maxBytes);
  const large = limit && [...target.files].find((file) => file.size > limit);
  if (!large) return;
  target.value = "";
  showRequestError(`Il file «${large.name}» supera il limite di ${Math.floor(limit / 2 ** 20)} MB.`);
});

// `data-confirm` on a form or its button asks first. A double click submits once.
document.addEventListener("submit", (event) => {
  const form = event.target;
  if (event.defaultPrevented || form.method !== "post") return;
  const question = event.submitter?.dataset.confirm ?? form.dataset.confirm;
  const repeated = event.timeStamp - Number(form.dataset.submittedAt ?? -Infinity) < 2000;
  if (repeated || (question && !confirm(question))) return event.preventDefault();
  form.dataset.submittedAt = event.timeStamp;
});

// A form with `data-guarded` asks before the page is left with its changes unsaved.
for (const type of ["input", "change"]) {
  document.addEventListener(type, ({ target }) => target.closest("[data-guarded]")?.setAttribute("data-changed", ""));
}
document.addEventListener("submit", (event) => event.defaultPrevented || event.target.removeAttribute("data-changed"));
window.addEventListener("beforeunload", (event) => document.querySelector("[data-changed]") && event.preventDefault());

// A job that ends reloads its page, often before a warning on it could be read: the next page shows it again.
const CARRIED = "dm381-warnings";
document.addEventListener("htmx:beforeOnLoad", ({ detail: { xhr } }) => {
  if (!xhr.getResponseHeader("HX-Refresh") && !xhr.getResponseHeader("HX-Redirect")) return;
  const warnings = [...document.querySelectorAll("[data-message]:is(.alert-warning, .alert-danger)")];
  if (warnings.length) sessionStorage.setItem(CARRIED, JSON.stringify(warnings.map((each) => [each.className, each.innerText])));
});
addEventListener("DOMContentLoaded", () => {
  for (const [className, innerText] of JSON.parse(sessionStorage.getItem(CARRIED)) ?? []) {
    const warning = Object.assign(document.createElement("div"), { className, innerText, role: "status" });
    warning.dataset.message = "";
    document.getElementById("request-error").before(warning);
  }
  sessionStorage.removeItem(CARRIED);
});

document.addEventListener("htmx:sendError", () => showRequestError());
document.addEventListener("htmx:responseError", ({ detail: { xhr } }) => {
  const problem = xhr.getResponseHeader("Content-Type")?.includes("problem+json");
  showRequestError(problem ? JSON.parse(xhr.responseText).detail : undefined);
});
document.addEventListener("htmx:afterRequest", ({ detail }) => {
  if (detail.successful) document.getElementById("request-error").hidden = true;
});
