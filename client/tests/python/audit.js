// Lists what is wrong with the drawings on a page: labels that are clipped or overlap, and empty plots.
() => {
  const faults = [];
  for (const details of document.querySelectorAll("details")) details.open = true;
  for (const svg of document.querySelectorAll("svg")) {
    const name = svg.querySelector("text")?.textContent;
    const frame = svg.getBoundingClientRect();
    // A line's box is a little taller than its letters, so boxes may share one pixel of the drawing.
    const slack = frame.width / svg.viewBox.baseVal.width;
    const labels = [...svg.querySelectorAll("text")].map((text) => [text.textContent, text.getBoundingClientRect()]);
    labels.forEach(([text, box], index) => {
      if (box.left < frame.left || box.right > frame.right || box.top < frame.top || box.bottom > frame.bottom) {
        faults.push(`${name}: "${text}" is clipped`);
      }
      for (const [other, next] of labels.slice(index + 1)) {
        const across = Math.min(box.right, next.right) - Math.max(box.left, next.left);
        const down = Math.min(box.bottom, next.bottom) - Math.max(box.top, next.top);
        if (across > 0.1 && down > slack) faults.push(`${name}: "${text}" overlaps "${other}"`);
      }
    });
    const marks = svg.closest(".plots") ? "[data-series]" : "path, line, circle, rect:not(:first-of-type)";
    if (![...svg.querySelectorAll(marks)].some((mark) => mark.getBoundingClientRect().height > 0)) {
      faults.push(`${name}: the plot is empty`);
    }
    if (/NaN|\binf\b/.test(svg.innerHTML)) faults.push(`${name}: a coordinate is not a number`);
  }
  if (document.body && document.documentElement.scrollWidth > innerWidth) faults.push("the page scrolls sideways");
  if (document.querySelector("b, main script, svg script")) faults.push("a name became markup");
  if (document.querySelector("parsererror")) faults.push("the file is not well-formed XML");
  return faults;
}
