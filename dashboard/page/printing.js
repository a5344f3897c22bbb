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
