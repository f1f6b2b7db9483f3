/** A result as an SVG: a bar for each median, from zero, with a whisker from the least sample to the most. */
import { formatFigure } from '../../src/text/statistics.ts';
import { escapeXml } from '../../src/text/markup.ts';
import type { Result } from './result.ts';

const WIDTH = 720;
const BARS = { left: 170, width: 420, top: 56, pitch: 32, height: 20 };
const STYLE = `text{font:14px system-ui,sans-serif;fill:#1f2328}.title{font-weight:600}.note{fill:#59636e}
.page{fill:#fff}.bar{fill:#9aa4af}.ours{fill:#0969da}path{stroke:#1f2328}
@media(prefers-color-scheme:dark){text{fill:#e6edf3}.note{fill:#9198a1}.page{fill:#0d1117}
.bar{fill:#656c76}.ours{fill:#4493f8}path{stroke:#e6edf3}}`;

export function resultChart({ title, unit, moreIsBetter, series }: Result): string {
  const largest = Math.max(...series.map(({ most }) => most)) || 1;
  const x = (value: number): number => Math.round(BARS.left + (BARS.width * Math.max(0, value)) / largest);
  const bars = series.map(({ name, median, least, most }, index) => {
    const top = BARS.top + index * BARS.pitch;
    const middle = top + BARS.height / 2;
    const width = Math.max(1, x(median) - BARS.left);
    return `<text x="${BARS.left - 10}" y="${middle + 5}" text-anchor="end">${escapeXml(name)}</text>
<rect class="${index === 0 ? 'ours' : 'bar'}" x="${BARS.left}" y="${top}" width="${width}" height="${BARS.height}"/>
<path d="M${x(least)} ${middle}H${x(most)}"/>
<text x="${x(most) + 8}" y="${middle + 5}">${formatFigure(median)} ${escapeXml(unit)}</text>`;
  });
  const height = BARS.top + series.length * BARS.pitch + 4;
  return `<svg xmlns="http://www.w3.org/2000/svg" role="img" width="${WIDTH}" viewBox="0 0 ${WIDTH} ${height}">
<title>${escapeXml(title)}</title>
<style>${STYLE}</style>
<rect class="page" width="${WIDTH}" height="${height}"/>
<text class="title" x="12" y="22">${escapeXml(title)}</text>
<text class="note" x="12" y="42">Median and range. ${moreIsBetter ? 'Longer' : 'Shorter'} is better.</text>
${bars.join('\n')}
</svg>
`;
}
