// The editor of radio data: moving by keyboard, pasting a block of cells, and not leaving unsaved work by accident.
"use strict";

(() => {
  const editor = () => document.getElementById("radio-editor");
  const controls = (row) => [...row.querySelectorAll("input, select")];
  let leaving = false;
  let typedAhead = "";

  function goTo(control) {
    control?.focus();
    control?.select?.();
  }

  document.addEventListener("htmx:load", ({ target }) => {
    const form = editor();
    if (!form || !target.contains(form) || form.querySelector("[data-errors]")) return;
    const next = form.querySelector("[data-outcome]") ?? document.getElementById(form.dataset.focus);
    goTo(next);
    if (typedAhead && next?.value === "" && next.tagName === "INPUT") next.value = typedAhead;
  });

  // The answer replaces the form, so nothing can be typed in it meanwhile. Keys pressed go to the cell that comes next.
  document.addEventListener("htmx:beforeSend", ({ detail }) => {
    const form = editor();
    if (detail.target !== form) return;
    [form.inert, typedAhead] = [true, ""];
    detail.xhr.addEventListener("loadend", () => { form.inert = false; });
  });

  // A carrier is added here when there is one to model it on, so that typing never waits for the server.
  document.addEventListener("click", (event) => {
    const last = event.target.closest("[id^=add-carrier]")?.closest("section").querySelector("tbody tr:last-child");
    if (!last || editor().querySelectorAll("tbody tr").length >= Number(editor().dataset.maxCarriers)) return;
    event.preventDefault();
    event.stopPropagation();
    const row = last.cloneNode(true);
    const index = last.sectionRowIndex + 1;
    const numbered = (text, number) => text.replace(/\d+$/, number);
    row.cells[0].lastChild.textContent = index + 1;
    for (const control of controls(row)) {
      control.id = control.name = control.name.replace(/-c\d+-/, `-c${index}-`);
      control.value = "";
      control.classList.remove("missing", "doubt");
      for (const name of ["aria-invalid", "aria-describedby", "title"]) control.removeAttribute(name);
    }
    const remove = row.querySelector("button");
    remove.value = numbered(remove.value, index);
    for (const each of [...controls(row), remove]) each.ariaLabel = numbered(each.ariaLabel, index + 1);
    last.after(row);
    htmx.process(row);
    goTo(controls(row)[0]);
  }, true);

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
    if (editor().inert && key.length === 1 && !event.ctrlKey && !event.metaKey) typedAhead += key;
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
