document.addEventListener("click", (event) => {
  const step = event.target.closest?.("[data-guide-step]")?.dataset.guideStep;
  if (step === undefined) return;
  window.dash_clientside.set_props("guide-step", { data: Number(step) });
  window.scrollTo(0, 0);
});
