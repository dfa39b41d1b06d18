// The editor of radio data: moving by keyboard, pasting a block of cells, and not leaving unsaved work by accident.
"use strict";

(() => {
  const editor = () => document.getElementById("radio-editor");
  const controls = (row) => [...row.querySelectorAll("input, select")];
  let leaving = false;

  function goTo(control) {
    control?.focus();
    control?.select?.();
  }

  document.addEventListener("htmx:load", ({ target }) => {
    const form = editor();
    if (!form || !target.contains(form) || form.querySelector("[data-errors]")) return;
    goTo(form.querySelector("[data-outcome]") ?? document.getElementById(form.dataset.focus));
  });

  document.addEventListener("input", ({ target }) => {
    if (target.form === editor() && target.type !== "file") editor().dataset.unsaved = "";
  });

  // On the window, so that an oversize file has already been turned down.
  window.addEventListener("change", ({ target }) => {
    if (target.form !== editor() || !target.files?.length) return;
    const typed = [...editor().querySelectorAll("section input")].some((input) => input.value);
    const question = typed && "unsaved" in editor().dataset && target.dataset.replaces;
    if (question && !confirm(question)) target.value = "";
    else document.getElementById("radio-upload").click();
  });

  document.addEventListener("click", (event) => {
    const link = event.target.closest("#radio-editor a[data-goto]");
    if (!link) return;
    event.preventDefault();
    goTo(document.getElementById(link.hash.slice(1)));
  });

  document.addEventListener("keydown", (event) => {
    const { key, target } = event;
    if ((event.ctrlKey || event.metaKey) && key === "s") {
      event.preventDefault();
      return document.getElementById("radio-save").click();
    }
    if (!target.matches("#radio-editor section :is(input, select)") || event.altKey) return;
    // In a list of choices the arrows choose.
    const arrow = !target.list && target.tagName === "INPUT" && { ArrowDown: 1, ArrowUp: -1 }[key];
    const step = key === "Enter" ? (event.shiftKey ? -1 : 1) : arrow;
    if (!step) return;
    event.preventDefault();
    const section = target.closest("section");
    const row = target.closest("tr");
    if (!row) {
      const all = controls(section);
      return goTo(all[all.indexOf(target) + step]);
    }
    const next = step > 0 ? row.nextElementSibling : row.previousElementSibling;
    if (next) goTo(controls(next)[controls(row).indexOf(target)]);
    else if (key === "Enter" && step > 0) section.querySelector("[id^=add-carrier]").click();
  });

  // All of a block or none of it: a cell dropped in silence would be a carrier left out of the forecast.
  document.addEventListener("paste", (event) => {
    const row = event.target.closest?.("#radio-editor tbody tr");
    const text = event.clipboardData.getData("text/plain").replace(/\r?\n$/, "");
    if (!row || !/[\t\n]/.test(text)) return;
    event.preventDefault();
    const rows = [...row.parentElement.rows].slice(row.sectionRowIndex);
    const first = controls(row).indexOf(event.target);
    const cells = text.split(/\r?\n/).flatMap((line, down) =>
      line.split("\t").map((value, across) => [rows[down] && controls(rows[down])[first + across], value.trim()]));
    const fits = cells.every(([control]) => control);
    document.getElementById("radio-paste-error").hidden = fits;
    if (!fits) return;
    for (const [control, value] of cells) {
      const named = (option) => [option.value, option.text.toLowerCase()].includes(value.toLowerCase());
      // A name that the list lacks, such as 4G, goes to the server as it is, to be understood or refused there.
      const option = control.options && ([...control.options].find(named) ?? control.appendChild(new Option(value)));
      control.value = option ? option.value : value;
    }
    editor().dataset.unsaved = "";
  });

  document.addEventListener("htmx:beforeOnLoad", ({ detail }) => {
    leaving = Boolean(detail.xhr.getResponseHeader("HX-Redirect"));
  });

  // The only button that submits by itself is the export, which leaves the page where it is.
  document.addEventListener("submit", ({ target }) => {
    if (target !== editor()) return;
    leaving = true;
    setTimeout(() => { leaving = false; }, 1000);
  });

  window.addEventListener("beforeunload", (event) => {
    if (!leaving && "unsaved" in editor().dataset) event.preventDefault();
  });
})();
