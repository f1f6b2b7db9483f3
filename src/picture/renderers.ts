import { escapeXml } from '../text/markup.ts';
import { formatDot } from './dot.ts';
import { formatHtml } from './html.ts';
import { openAtFirst } from './layout.ts';
import { findingMarks, NO_MARKS } from './marks.ts';
import type { Scene } from './scene.ts';
import { PICTURE_STYLE } from './style.ts';
import { draw } from './svg.ts';

/** It shows the first finding, if there is one. */
function formatSvg(scene: Scene): string {
  const [finding] = scene.findings;
  const { width, height, body } = draw(
    scene,
    openAtFirst(scene),
    finding ? findingMarks(scene, finding) : NO_MARKS,
  );
  const caption =
    finding &&
    `<text class="caption" x="6" y="${height - 8}">${escapeXml(`${finding.title}. ${finding.lines[0]}`)}</text>\n`;
  return `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${width}" viewBox="0 0 ${width} ${height}">
<title>${escapeXml(scene.title)}</title>
<style>${PICTURE_STYLE}</style>
<rect class="backdrop" width="${width}" height="${height}"/>
${body}
${caption ?? ''}</svg>
`;
}

export const RENDERERS = { html: formatHtml, svg: formatSvg, dot: formatDot };
