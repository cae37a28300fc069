// Shows the page that Python describes, and sends each thing that the user does back as an action.
// Actions are numbered messages about one cell, never a copy of the whole table, so that quick
// edits cannot overwrite each other.

import { moveInGrid, moveInTabs } from "./grid.js";
import { chooseFile, copyText, download, visitorId, watchTheme } from "./host.js";
import { patchChildren } from "./patch.js";

const PATIENCE_MS = 5000;

function render({ model, el }) {
  const view = Math.random().toString(36).slice(2);
  const root = document.createElement("div");
  root.className = "mw tex2jax_ignore mathjax_ignore";
  const snapshotStyle = document.createElement("style");
  el.append(root, snapshotStyle);

  let sent = 0;
  let focusSerial = model.get("page").focus[0];
  let lastSign = Date.now();
  const answered = () => model.get("page").answered[view] ?? 0;
  const isBusy = (field) => field.isDirty || field.sentAs > answered();

  function send(action, buffers = []) {
    if (sent === answered()) lastSign = Date.now();
    try {
      model.send({ view, number: ++sent, action }, undefined, buffers);
    } catch {
      lastSign = 0; // the kernel is gone
    }
    root.setAttribute("aria-busy", "true");
    return sent;
  }

  function commit(field) {
    if (!field.isDirty) return;
    field.isDirty = false;
    const value = field.type === "checkbox" ? field.checked : field.value;
    field.sentAs = send([...JSON.parse(field.dataset.set), value]);
  }

  async function upload(file) {
    if (file.size > model.get("page").upload_limit) send(["refuse_upload", file.size]);
    else send(["upload", file.name], [await file.arrayBuffer()]);
  }

  function draw() {
    const focused = root.contains(document.activeElement) && document.activeElement;
    const panel = focused && focused.closest("[tabindex='-1']");
    lastSign = Date.now();
    patchChildren(root, model.get("page").tree, isBusy);
    for (const image of root.querySelectorAll("img[data-picture]")) {
      const source = model.get(image.dataset.picture);
      if (source && image.getAttribute("src") !== source) image.src = source;
    }
    if (focused && !focused.isConnected && panel?.isConnected) panel.focus({ preventScroll: true });
    root.setAttribute("aria-busy", String(sent > answered()));
    followFocus();
    tick();
  }

  // Python asks for the focus, but never takes it from a cell that is being typed in.
  function followFocus() {
    const [serial, cell] = model.get("page").focus;
    const asked = serial !== focusSerial && root.contains(document.activeElement);
    focusSerial = serial;
    if (!asked || document.activeElement.isDirty) return;
    if (cell === "panel") {
      const shown = root.querySelector(".mw-enlarged") ?? root.querySelector(".mw-panel");
      return shown.scrollIntoView({ block: "nearest" });
    }
    const field = root.querySelector(`[data-cell="${cell}"]`);
    field?.closest("details")?.setAttribute("open", "");
    field?.focus();
  }

  function tick() {
    for (const clock of root.querySelectorAll("[data-clock]")) {
      if (clock.solve !== clock.dataset.clock) clock.since = Date.now();
      clock.solve = clock.dataset.clock;
      clock.dataset.seconds = Math.floor((Date.now() - clock.since) / 1000);
    }
    const silent = sent > answered() && Date.now() - lastSign > PATIENCE_MS;
    root.classList.toggle("mw-silent", silent);
    // The plain copy under the workbench is for when there is no kernel.
    const plainCopy = `.${model.get("page").snapshot}`;
    const rule = `${plainCopy}, .jp-OutputArea-child:has(${plainCopy}) { display: none }`;
    const wanted = answered() && !silent ? rule : "";
    if (snapshotStyle.textContent !== wanted) snapshotStyle.textContent = wanted;
  }

  function receive(message, buffers) {
    if (message.view === view) download(message.download, buffers[0]);
  }

  function onKey(event) {
    event.stopPropagation(); // or JupyterLab swallows Enter in a text area
    const field = event.target;
    const chord = event.ctrlKey || event.metaKey ? event.key.toLowerCase() : "";
    if (chord === "enter") {
      commit(field);
      send(["solve"]);
    } else if ((chord === "z" || chord === "y") && !field.isDirty) {
      send([chord === "y" || event.shiftKey ? "redo" : "undo"]);
    } else if (chord === "s") {
      commit(field);
      document.body.dispatchEvent(new KeyboardEvent("keydown", event)); // the host saves
    } else if (event.key === "Escape" && field.isDirty) {
      field.isDirty = false;
      field.value = field.treeValue;
    } else if (event.key === "Escape") {
      send(["stop"]);
    } else if (event.key === "Enter" && field.matches("input[type=text]")) {
      commit(field);
      moveInGrid(event);
    } else if (!moveInGrid(event) && !moveInTabs(event)) {
      return;
    }
    event.preventDefault();
  }

  function onPaste(event) {
    const field = event.target;
    const text = event.clipboardData.getData("text/plain");
    if (!("paste" in field.dataset) || !/[\t\n]/.test(text.trim())) return;
    event.preventDefault();
    field.isDirty = false;
    send(["paste", field.dataset.cell, text.slice(0, model.get("page").upload_limit + 1)]);
  }

  async function onClick(event) {
    const button = event.target.closest("button");
    if (!button || button.ariaDisabled === "true") return;
    // Safari gives a clicked button no focus, which would leave the last edit unsent.
    root.querySelectorAll("[data-set]").forEach(commit);
    button.focus({ preventScroll: true });
    if (button.dataset.do) send(JSON.parse(button.dataset.do));
    if ("upload" in button.dataset) chooseFile(upload);
    if ("copy" in button.dataset) send(["copied", await copyText(root.querySelector(".mw-code"))]);
  }

  root.addEventListener("keydown", onKey);
  root.addEventListener("paste", onPaste);
  root.addEventListener("click", onClick);
  // Notebook shortcuts match the focused element itself, so marking `root` would not stop them.
  root.addEventListener("focusin", ({ target }) => (target.dataset.lmSuppressShortcuts = "true"));
  root.addEventListener("focusout", ({ target }) => commit(target));
  root.addEventListener("input", ({ target }) => {
    target.isDirty = "set" in target.dataset;
    if (target.matches("select, [type=checkbox], [type=number]")) commit(target);
  });
  root.addEventListener("dragover", (event) => event.preventDefault());
  root.addEventListener("drop", (event) => {
    if (!event.dataTransfer.files.length) return;
    event.preventDefault();
    upload(event.dataTransfer.files[0]);
  });
  model.on("change:page", draw);
  model.on("msg:custom", receive);

  draw();
  send(["hello", visitorId()]);
  const timer = setInterval(tick, 500);
  const stopWatching = watchTheme(root, (dark) => {
    root.classList.toggle("mw-dark", dark);
    send(["show", "dark", dark]);
  });
  return () => {
    clearInterval(timer);
    stopWatching();
    model.off("change:page", draw);
    model.off("msg:custom", receive);
  };
}

export default { render };
