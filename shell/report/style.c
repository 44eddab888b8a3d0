#include "shell/report/style.h"

#include "base/vec.h"

static const char *const SHEET[] = {
    ":root { color-scheme: light dark; --paper: #f7f6f2; --card: #fff; --ink: #1f2430;",
    "  --faint: #667085; --line: #e4e2da; --blue: 37 99 201; --rust: 200 80 30;",
    "  --green: 20 135 95; --on-heat: #fff }",
    "@media (prefers-color-scheme: dark) { :root { --paper: #14171d; --card: #1c2029;",
    "  --ink: #e4e7ee; --faint: #98a2b3; --line: #2e3442; --blue: 120 170 255;",
    "  --rust: 255 150 100; --green: 80 205 160; --on-heat: #10131a } }",
    "* { box-sizing: border-box }",
    "body { max-width: 70rem; margin: 0 auto; padding: 2.5rem 1rem; background: var(--paper);",
    "  color: var(--ink); font: 15px/1.5 system-ui, sans-serif }",
    "code, h1 { font-family: ui-monospace, 'DejaVu Sans Mono', monospace;",
    "  overflow-wrap: anywhere }",
    "code { font-size: .86rem }",
    "var { font-style: normal; color: rgb(var(--blue)) }",
    "mark { background: none; color: rgb(var(--rust)); font-weight: 600 }",
    "h1 { margin: 0; font-size: 1.8rem; line-height: 1.25 }",
    "h2 { margin: 0 0 .6rem; font-size: 1.2rem }",
    "h3 { margin: 1.2rem 0 .4rem; font-size: 1rem }",
    "p { margin: .5rem 0 }",
    ".brand { color: rgb(var(--rust)); font-weight: 600; letter-spacing: .06em }",
    ".note, small, figcaption { color: var(--faint) }",
    ".remark { padding-left: .7rem; border-left: 3px solid rgb(var(--rust)) }",
    ".chips, .strip, .tiles, .figures, nav { display: flex; flex-wrap: wrap; gap: .4rem }",
    ".chips > * { padding: .1rem .7rem; border: 1px solid var(--line); border-radius: 1rem;",
    "  background: var(--card) }",
    "nav { position: sticky; top: 0; z-index: 1; gap: .2rem 1.4rem; padding: .7rem 0;",
    "  background: var(--paper) }",
    "nav a { color: rgb(var(--blue)); font-weight: 600; text-decoration: none }",
    "section { margin-bottom: 1.2rem; padding: 1.2rem 1.4rem; border: 1px solid var(--line);",
    "  border-radius: 12px; background: var(--card); scroll-margin-top: 3rem }",
    ".tiles { gap: .6rem 2.6rem; margin: .8rem 0 }",
    ".tiles b { display: block; font-size: 1.9rem; line-height: 1.1 }",
    ".scroll { max-height: 38rem; overflow: auto; margin-top: .6rem }",
    "table { border-collapse: collapse; font-variant-numeric: tabular-nums }",
    ".sortable { width: 100% }",
    "th, td { padding: .3rem .6rem; text-align: right; vertical-align: top }",
    ".left { text-align: left }",
    ".sortable td { border-top: 1px solid var(--line) }",
    ".sortable th { position: sticky; top: 0; background: var(--card); color: var(--faint);",
    "  cursor: pointer; white-space: nowrap }",
    "th[aria-sort=ascending]::after { content: ' \\25B4' }",
    "th[aria-sort=descending]::after { content: ' \\25BE' }",
    ".share { min-width: 6rem; background: linear-gradient(rgb(var(--green)) 0 0)",
    "  no-repeat right .6rem top 1.7rem / calc(var(--w) * (100% - 1.2rem)) 3px }",
    "input { width: 20rem; max-width: 100%; padding: .35rem .7rem; font: inherit;",
    "  border: 1px solid var(--line); border-radius: 8px; background: var(--paper) }",
    "summary { cursor: pointer }",
    "summary::marker { color: var(--faint) }",
    ".bare { padding-left: 1.05em }",
    ".proof, .proof ul { margin: 0; padding: 0; list-style: none }",
    ".proof { margin: .4rem 0 .4rem 1rem; padding: .5rem .8rem; border-radius: 8px;",
    "  background: var(--paper) }",
    ".proof ul { margin-left: .5rem; padding-left: 1rem; border-left: 1px solid var(--faint) }",
    "img { height: 56px; border-radius: 4px; image-rendering: pixelated }",
    "img.vector { width: 56px; height: 18px; border: 1px solid var(--faint) }",
    ".proof img, .chips img { height: 28px; margin: 2px 0 2px .4rem; vertical-align: middle }",
    ".heat { background: rgb(var(--blue) / calc(.04 + .96 * var(--w))) }",
    ".heat.wrong { background: rgb(var(--rust) / calc(.04 + .96 * var(--w))) }",
    ".hot { color: var(--on-heat) }",
    ".strip { gap: 2px; margin: 4px 0; align-items: center }",
    ".strip > code { min-width: 3rem }",
    ".strip span { padding: .25rem .6rem; border-radius: 4px; font-size: .8rem;",
    "  text-align: center; overflow-wrap: anywhere }",
    ".strip b { display: block }",
    ".template + .template { margin-top: .8rem; border-top: 1px solid var(--line) }",
    ".figures { gap: 1rem 1.6rem; align-items: flex-start }",
    "figure { margin: 0; max-width: 100% }",
    ".chart { flex: 1 1 22rem; max-width: 40rem }",
    ".matrix { flex: 0 1 20rem }",
    "svg { display: block; width: 100% }",
    "svg text { fill: var(--faint); font-size: 12px }",
    ".grid { stroke: var(--line) }",
    ".curve { fill: none; stroke: currentColor; stroke-width: 2; stroke-linejoin: round }",
    "circle { fill: currentColor }",
    ".spot:not(:hover) { opacity: 0 }",
    ".loss, .Q { color: rgb(var(--blue)) }",
    ".validation, .D { color: rgb(var(--green)) }",
    ".C { color: rgb(var(--rust)) }",
    ".matrix svg { height: 20rem; fill: currentColor; background: var(--paper);",
    "  border: 1px solid var(--line); shape-rendering: crispEdges }",
    ".confusion td, .confusion th { min-width: 2.6rem; padding: .4rem .3rem; font-size: .8rem;",
    "  text-align: center; border: 2px solid var(--card) }",
    ".gallery { display: flex; flex: 1 1 18rem; flex-wrap: wrap; gap: .6rem;",
    "  font-size: .75rem; line-height: 1.2; text-align: center }",
    ".gallery b { color: rgb(var(--rust)) }",
    ".classes th, .classes td { text-align: left; vertical-align: middle }",
    ".classes img { margin-right: 3px; vertical-align: middle }",
    ".classes img:not(.vector) { height: 42px }",
    "@media print { .scroll { max-height: none } nav, input { display: none } }",
};

static const char *const SCRIPT[] = {
    "for (const heading of document.querySelectorAll('.sortable th')) {",
    "  const body = heading.closest('table').tBodies[0];",
    "  const words = heading.classList.contains('left');",
    "  const text = row => row.cells[heading.cellIndex].textContent;",
    "  const key = row => words ? text(row) : parseFloat(text(row).replaceAll(',', '')) || 0;",
    "  heading.tabIndex = 0;",
    "  heading.onkeydown = event => event.key == 'Enter' && heading.click();",
    "  heading.onclick = () => {",
    "    const up = heading.ariaSort ? heading.ariaSort == 'descending' : words;",
    "    for (const other of heading.parentNode.cells) other.ariaSort = null;",
    "    heading.ariaSort = up ? 'ascending' : 'descending';",
    "    const rows = [...body.rows].map(row => [key(row), row]);",
    "    rows.sort(([a], [b]) => ((a > b) - (a < b)) * (up ? 1 : -1));",
    "    body.replaceChildren(...rows.map(pair => pair[1]));",
    "  };",
    "}",
    "document.querySelector('#Rules input')?.addEventListener('input', event => {",
    "  for (const row of document.querySelectorAll('#Rules tbody tr'))",
    "    row.hidden = !row.querySelector('code').textContent.includes(event.target.value);",
    "});",
};

static void write_element(Text *out, const char *tag, const char *const *lines, size_t count)
{
    text_printf(out, "<%s>\n", tag);
    for (size_t i = 0; i < count; i++)
        text_printf(out, "%s\n", lines[i]);
    text_printf(out, "</%s>\n", tag);
}

void style_write(Text *out)
{
    write_element(out, "style", SHEET, COUNT_OF(SHEET));
}

void style_write_script(Text *out)
{
    write_element(out, "script", SCRIPT, COUNT_OF(SCRIPT));
}
