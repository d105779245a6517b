document.addEventListener("click", (event) => {
  const step = event.target.closest?.("[data-guide-step]")?.dataset.guideStep;
  if (step === undefined) return;
  window.dash_clientside.set_props("guide-step", { data: Number(step) });
  window.scrollTo(0, 0);
});

// A scaling is typed into its field, where no later answer of the server can lose it.
document.addEventListener("click", (event) => {
  const offer = event.target.closest?.("[data-guide-field]")?.dataset;
  const field = offer && document.querySelector(`input[name="${offer.guideField}"]`);
  if (field) window.dash_clientside.set_props(JSON.parse(field.id), { value: offer.guideValue });
});
