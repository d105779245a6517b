// Undo and redo of the tab's inputs, however they were changed. The steps last until the tab is reloaded.
(() => {
  const MOST_STEPS = 100;
  const SAME_TYPING_MS = 2000;
  const past = [];
  const future = [];
  let now = null;
  let typing = {};
  const set = (id, props) => window.dash_clientside.set_props(id, props);
  const inField = (element) => element.matches("input:not([readonly], [type=checkbox], [type=radio]), textarea");

  function enableButtons() {
    set("undo", { disabled: !past.length });
    set("redo", { disabled: !future.length });
  }

  // What is typed into one field without a longer pause is one step.
  function record(draft, scenario, opened) {
    const next = { draft, scenario, opened, text: JSON.stringify(draft) };
    if (now && (next.text !== now.text || opened !== now.opened)) {
      const field = document.activeElement.name && inField(document.activeElement) ? document.activeElement : null;
      if (!field || field !== typing.field || Date.now() - typing.time > SAME_TYPING_MS) past.push(now);
      typing = { field, time: Date.now() };
      past.splice(0, past.length - MOST_STEPS);
      future.length = 0;
      enableButtons();
    }
    now = next;
  }

  // Saving is not undone: the tab leaves its saved scenario only by going back to before it was opened.
  function move(from, to) {
    if (!from.length) return;
    const next = from.pop();
    to.push(now);
    now = next.opened === now.opened ? { ...next, scenario: now.scenario } : next;
    typing = {};
    for (const name of ["draft", "scenario", "opened"]) set(name, { data: now[name] });
    set("loaded", { data: Math.random().toString(16).slice(2) });
    enableButtons();
  }

  window.labHistory = { record, undo: () => move(past, future), redo: () => move(future, past) };

  document.addEventListener("keydown", (event) => {
    const key = event.key?.toLowerCase();
    if (!(event.ctrlKey || event.metaKey) || !["z", "y"].includes(key) || inField(event.target)) return;
    event.preventDefault();
    window.labHistory[key === "y" || event.shiftKey ? "redo" : "undo"]();
  });
})();
