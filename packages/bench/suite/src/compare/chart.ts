import { CONTENDERS } from '../contender.js';
import type { Comparison } from './measure.js';

// Mid-tones on no background, to be legible on light and dark pages.
const GREY = '#78808a';
const ACCENT = '#c8661b';

const WIDTH = 720;
const LABELS = 130;
const LONGEST_BAR = 530;
const LINE = 22;

/** The geometric means as bars: a group per database, all on one scale. */
export function chart(runs: Comparison[]): string {
  const scale = LONGEST_BAR / Math.max(...runs.flatMap(({ scores }) => scores.map(({ mean }) => mean)));
  const title = 'Time over the raw driver: geometric mean of the workloads, lower is better';
  let y = 18;
  const shapes = [`<text x="0" y="${y}" font-size="15">${title}</text>`];
  for (const { server, scores } of runs) {
    shapes.push(`<text x="0" y="${(y += LINE + 12)}" font-weight="bold">${server}</text>`);
    for (const { name, mean } of scores.toSorted((a, b) => a.mean - b.mean)) {
      const length = Math.round(mean * scale);
      y += LINE;
      shapes.push(
        `<g${name === 'dormouse' ? ` fill="${ACCENT}" font-weight="bold"` : ''}>` +
          `<text x="${LABELS - 8}" y="${y}" text-anchor="end">${CONTENDERS[name]}</text>` +
          `<rect x="${LABELS}" y="${y - 13}" width="${length}" height="16" rx="2"/>` +
          `<text x="${LABELS + length + 6}" y="${y}">${mean.toFixed(2)}</text></g>`,
      );
    }
  }
  const size = `width="${WIDTH}" height="${y + 10}" viewBox="0 0 ${WIDTH} ${y + 10}"`;
  return `<svg xmlns="http://www.w3.org/2000/svg" ${size} role="img" fill="${GREY}" font-family="sans-serif" font-size="13">
<title>${title}</title>
${shapes.join('\n')}
</svg>
`;
}
