/** One page that needs no other file. Its policy lets it load nothing, and run no script but its own. */
import { createHash } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { escapeXml } from '../text/markup.ts';
import type { Scene } from './scene.ts';
import { PAGE_STYLE, PICTURE_STYLE } from './style.ts';

const hashOf = (text: string): string => `'sha256-${createHash('sha256').update(text).digest('base64')}'`;
const each = (tag: string, lines: readonly string[]): string =>
  lines.map((line) => `<${tag}>${escapeXml(line)}</${tag}>`).join('\n');

export function formatHtml(scene: Scene): string {
  const script = readFileSync(new URL('page.js', import.meta.url), 'utf8');
  const style = PICTURE_STYLE + PAGE_STYLE;
  // Without "<", no text can end the element.
  const data = JSON.stringify(scene).replaceAll('<', '\\u003c');
  return `<!doctype html>
<html lang="en">
<head>
<meta charset="utf-8">
<meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; script-src ${hashOf(script)}; style-src ${hashOf(style)}">
<title>${escapeXml(scene.title)}</title>
<style>${style}</style>
</head>
<body>
<header>
<h1>${escapeXml(scene.title)}</h1>
${each('p', scene.summary)}
</header>
<main>
<form>
<label>Paths from <select id="from"></select></label>
<label>to <select id="to"></select></label>
<label>Routes of <select id="switch"></select></label>
<button type="button" id="clear">Clear</button>
<button type="button" id="fold">Fold all</button>
</form>
<div id="picture"><noscript>The picture needs JavaScript.</noscript></div>
<p class="hint">Arrow keys move, Enter chooses a switch or unfolds a group, and Escape clears.
A number stands for folded switches. Dashed red with × has failed, dotted with ! is miscabled, and a switch in italics is drained.</p>
<div id="below">
<section>
${scene.findings.length > 0 ? '<h2>Findings</h2>' : ''}
<ul id="findings"></ul>
${scene.notes.length > 0 ? `<h2>Notes</h2>\n<ul>\n${each('li', scene.notes)}\n</ul>` : ''}
</section>
<section id="details" aria-live="polite"></section>
</div>
</main>
<script type="application/json" id="scene">${data}</script>
<script>${script}</script>
</body>
</html>
`;
}
