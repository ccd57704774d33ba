// Pointing at a node of a drawing lights up its lines.

for (const drawing of document.querySelectorAll("[data-lights]")) {
  const lines = drawing.querySelectorAll("[data-ends]");
  const light = (node) => {
    drawing.classList.toggle("lit", node !== undefined);
    for (const line of lines) line.classList.toggle("near", line.dataset.ends.split(" ").includes(node));
  };
  for (const type of ["pointerover", "focusin"]) {
    drawing.addEventListener(type, ({ target }) => light(target.closest("[data-node]")?.dataset.node));
  }
  for (const type of ["pointerleave", "focusout"]) drawing.addEventListener(type, () => light(undefined));
}
