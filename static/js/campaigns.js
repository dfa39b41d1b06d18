// Field work: a form's typing is kept in the browser until the server has saved it, and a point's sheet is filled from
// the keyboard. Every verdict comes from the server.
"use strict";

(() => {
  const PREFIX = "dm381-draft:";
  const SENT = "dm381-draft-sent";
  const KEPT_MS = 30 * 24 * 3600 * 1000;
  const PROBE_MS = 8000;
  const user = document.currentScript.dataset.user;

  // Storage may be full or switched off; the page then works without drafts.
  function attempt(action) {
    try {
      return action();
    } catch {
      return undefined;
    }
  }

  const readDraft = (key) => attempt(() => JSON.parse(localStorage.getItem(key)));
  const dropDraft = (key) => attempt(() => localStorage.removeItem(key));

  // A draft goes when the page that follows its submission reports success, or when it is a month old.
  function tidyDrafts() {
    const sent = sessionStorage.getItem(SENT);
    sessionStorage.removeItem(SENT);
    if (sent && document.querySelector("main > .alert-success")) dropDraft(sent);
    for (const key of Object.keys(localStorage)) {
      if (key.startsWith(PREFIX) && !(Date.now() - readDraft(key)?.at < KEPT_MS)) dropDraft(key);
    }
  }

  const isTyped = (field) => field.name && field.matches("input, select, textarea") && !["hidden", "file"].includes(field.type);
  const isTicked = (field) => ["checkbox", "radio"].includes(field.type);

  function valuesOf(form) {
    const values = {};
    for (const field of [...form.elements].filter(isTyped)) {
      values[field.name] ??= [];
      if (field.type === "select-multiple") values[field.name].push(...[...field.selectedOptions].map((each) => each.value));
      else if (!isTicked(field) || field.checked) values[field.name].push(field.value);
    }
    return values;
  }

  function fill(form, name, values, label) {
    if (!form.elements[name] && /^n\d+-/.test(name)) addRow(form, name.split("-")[0]);
    for (const field of [...form.elements].filter((each) => each.name === name && isTyped(each))) {
      if (isTicked(field)) field.checked = values.includes(field.value);
      else if (field.type === "select-multiple") for (const each of field.options) each.selected = values.includes(each.value);
      else {
        if (field.options && ![...field.options].some((each) => each.value === values[0])) field.add(new Option(label, values[0]));
        field.value = values[0] ?? "";
      }
      if (field.closest(".unusual")) form.querySelector(".show-all").checked = true;
    }
  }

  function sayRestored(form, at) {
    const notice = Object.assign(document.createElement("div"), { className: "alert alert-info", role: "status" });
    const when = new Date(at).toLocaleString("it-IT", { dateStyle: "short", timeStyle: "short" });
    const discard = Object.assign(document.createElement("a"), { href: location.href, textContent: "Scarta la bozza" });
    discard.dataset.discard = "";
    notice.append(`È stato ripristinato ciò che avevi scritto il ${when} senza salvare. Controlla e salva. `, discard);
    form.prepend(notice);
  }

  // Only the fields that were changed are kept, so a draft never undoes what someone else has saved in the others.
  function keepDraft(form) {
    const key = `${PREFIX}${user}:${form.dataset.draft || location.pathname}`;
    const same = (one, other) => JSON.stringify(one ?? [""]) === JSON.stringify(other);
    const loaded = valuesOf(form);
    const draft = readDraft(key);
    const refused = Boolean(form.querySelector("[data-errors]")); // Then the page shows what was typed, not what is saved.
    const pinned = new Set(refused ? Object.keys(draft?.values ?? {}) : []);
    let discarded = false;

    function save() {
      if (discarded) return;
      const changed = Object.entries(valuesOf(form)).filter(([name, now]) => pinned.has(name) || !same(loaded[name], now));
      if (!changed.length) return dropDraft(key);
      const labels = changed.map(([name]) => [name, form.elements[name].selectedOptions?.[0]?.text]);
      const kept = { at: Date.now(), values: Object.fromEntries(changed), labels: Object.fromEntries(labels) };
      attempt(() => localStorage.setItem(key, JSON.stringify(kept)));
    }

    const lost = refused ? [] : Object.entries(draft?.values ?? {}).filter(([name, kept]) => !same(loaded[name], kept));
    if (lost.length) {
      for (const [name, kept] of lost) fill(form, name, kept, draft.labels?.[name]);
      sayRestored(form, draft.at);
      form.dispatchEvent(new Event("input"));
    }
    for (const type of ["input", "change", "click"]) form.addEventListener(type, save);
    form.addEventListener("click", ({ target }) => {
      if (!target.closest("[data-discard]")) return;
      discarded = true;
      dropDraft(key);
    });

    // With no connection the browser would replace the page with its own error, so ask first.
    let state = "idle";
    form.addEventListener("submit", async (event) => {
      if (state === "reachable") {
        state = "idle";
        return attempt(() => sessionStorage.setItem(SENT, key));
      }
      event.preventDefault();
      if (state === "asking") return;
      state = "asking";
      save();
      const probe = { method: "HEAD", cache: "no-store", signal: AbortSignal.timeout(PROBE_MS) };
      const answer = await fetch(document.querySelector("link[rel=icon]").href, probe).catch(() => null);
      if (answer?.ok) {
        state = "reachable";
        form.requestSubmit(event.submitter);
      } else showRequestError();
      state = "idle";
    });
  }

  function addRow(form, prefix) {
    const template = form.querySelector("[data-new-row]");
    if (!template) return null;
    const used = [...form.elements].map((field) => Number(/^n(\d+)-/.exec(field.name)?.[1] ?? -1));
    const rows = form.querySelector("[data-rows]");
    rows.insertAdjacentHTML("beforeend", template.innerHTML.replaceAll("nROW", prefix ?? `n${Math.max(...used) + 1}`));
    return rows.lastElementChild;
  }

  function runSheet(form) {
    form.querySelector("[data-add-row]").addEventListener("click", () => addRow(form).querySelector("select").focus());
    form.addEventListener("input", ({ target }) => {
      if (target.closest(".carrier:last-child") && target.value) addRow(form);
    });
    form.addEventListener("keydown", (event) => {
      if (event.key !== "Enter" || !event.target.matches("input, select")) return;
      event.preventDefault();
      if (event.ctrlKey || event.metaKey) return form.requestSubmit();
      const fields = [...form.querySelectorAll(".sheet-row .field :is(input, select)")].filter((each) => each.offsetParent);
      const next = fields[fields.indexOf(event.target) + (event.shiftKey ? -1 : 1)] ?? form.querySelector(".sheet-actions button");
      next.focus();
      next.select?.();
    });
  }

  function openLinkedDetails() {
    const target = location.hash && document.getElementById(location.hash.slice(1));
    if (target?.matches?.("details")) target.open = true;
  }

  addEventListener("hashchange", openLinkedDetails);
  document.addEventListener("DOMContentLoaded", () => {
    attempt(tidyDrafts);
    document.querySelectorAll("form.sheet").forEach(runSheet);
    document.querySelectorAll("form[data-draft]").forEach(keepDraft);
    openLinkedDetails();
  });
})();
