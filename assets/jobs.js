// The browser's half of a Panel (alm_dashboard/ui/panel.py).
(() => {
  const load = Math.random().toString(36).slice(2);
  const awaited = new Map(); // the latest turn of each panel that has not had its last answer
  let count = 0;
  const set = (name, part, props) => window.dash_clientside.set_props(`${name}-${part}`, props);
  const same = (one, other) => JSON.stringify(one ?? null) === JSON.stringify(other ?? null);

  window.dash_clientside = window.dash_clientside ?? {};
  window.dash_clientside.panels = {
    // Numbers each call, so that neither the server nor this page takes an overtaken one for the latest.
    turn() {
      const name = window.dash_clientside.callback_context.outputs_list.id.replace(/-turn$/, "");
      const cancels = window.dash_clientside.callback_context.triggered.some((each) => each.prop_id === `${name}-cancel.n_clicks`);
      awaited.set(name, { turn: [load, ++count], silent: 0, cancels });
      if (document.querySelector(`#${name}-frame.asking`)) set(name, "frame", { className: "panel busy" });
      return [load, count];
    },

    apply(news, frame, shown, ticket) {
      const name = frame.replace(/-frame$/, "");
      if (!news || !same(news.turn, awaited.get(name)?.turn)) return;
      const busy = news.look.startsWith("busy");
      if (!busy) awaited.delete(name);
      // A new partial result would drop the one being drawn, and on a slow machine none would ever appear.
      const drawing = news.shown?.partial && document.getElementById(`${name}-output`)?.dataset.dashIsLoading;
      const kept = drawing || !("shown" in news) || (news.keeps_partial && shown?.partial);
      if (!kept && !same(news.shown, shown)) set(name, "shown", { data: news.shown });
      if (!same(news.turn, ticket?.turn)) {
        set(name, "ticket", { data: { turn: news.turn, key: news.key } });
        if (busy) window.dash_clientside.set_props("job-watch", { disabled: false });
      }
      if (busy) set(name, "label", { children: news.label });
      if (busy) set(name, "bar", { value: news.progress });
      else set(name, "message", { children: news.message ?? null });
      if (document.getElementById(frame)?.className !== `panel ${news.look}`) {
        set(name, "frame", { className: `panel ${news.look}` });
      }
    },
  };

  // Dash stops polling after one failed request, and a restarted server has forgotten its tickets.
  // The label is marked as loading for as long as the callback lives; fire again when that ends without an answer.
  setInterval(() => {
    for (const [name, call] of awaited) {
      const label = document.getElementById(`${name}-label`);
      call.silent = !label || label.dataset.dashIsLoading ? 0 : call.silent + 1;
      if (call.silent < 3) continue;
      set(name, "label", { children: "Waiting for the server" });
      set(name, "frame", { className: "panel busy" });
      if (call.cancels) set(name, "cancel", { n_clicks: Date.now() }); // or the job would start again
      else set(name, "lost", { data: Date.now() });
    }
  }, 1000);
})();
