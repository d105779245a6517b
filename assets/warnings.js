// The parts of a page share most warnings. Each stands once, beside the first answer that it belongs to.
new MutationObserver(() => {
  const seen = new Set();
  for (const box of document.querySelectorAll("main .result-warnings")) {
    if (!box.parentElement.offsetParent) continue;
    const lines = [...box.querySelectorAll("li")];
    for (const line of lines) {
      line.hidden = seen.has(line.textContent);
      seen.add(line.textContent);
    }
    box.hidden = lines.every((line) => line.hidden);
  }
}).observe(document.documentElement, { childList: true, characterData: true, subtree: true });
