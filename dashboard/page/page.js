// What Streamlit offers no way to do from Python. It can run twice, so it only assigns handlers.

// A map cannot redraw itself for paper in time, so it keeps its size and is scaled to the sheet.
window.onbeforeprint = () => {
  const maps = document.querySelector(".st-key-maps");
  if (!maps) return;
  const { width, height } = maps.getBoundingClientRect();
  const row = maps.closest(".st-key-middle").clientWidth; // a chart may share it
  maps.style.setProperty("--print-width", `${width}px`);
  maps.style.setProperty("--print-height", `${height}px`);
  maps.style.setProperty("--print-scale", Math.min(960 / row, 450 / height));
};

// After a deletion the next row moves under the pointer, so a double click would delete two.
window.ignoreSecondClick ??= (event) => {
  if (event.detail > 1 && event.target.closest?.("[class*='st-key-delete-']")) event.stopPropagation();
};
window.addEventListener("click", window.ignoreSecondClick, { capture: true });

// The keys of the slides. A clicker sends Page Down, and a Streamlit button takes only one shortcut.
window.onkeydown = (event) => {
  const step = { PageUp: "previous", ArrowLeft: "previous", PageDown: "next", ArrowRight: "next", Escape: "exit" }[event.key];
  const button = step && document.querySelector(`.st-key-slide-${step} button`);
  if (!button || event.altKey || event.ctrlKey || event.metaKey) return;
  event.preventDefault();
  button.click();
};
