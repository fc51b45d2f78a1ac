// The sorted order as a band, coloured by class.
import {el} from '../lib/dom.js';
import {count, counted, sum} from '../lib/format.js';
import {className, empty} from '../lib/parts.js';

// The first few stay distinct under the common kinds of colour blindness, on light and dark.
const COLOURS = ['#3572d6', '#e8963a', '#23a08a', '#c2599b', '#7fc4ee', '#8a6a3c', '#d9cb4a'];
const GOLDEN_ANGLE = 137.5;
const colour = (index) => COLOURS[index] || `hsl(${(index * GOLDEN_ANGLE) % 360} 55% 55%)`;

function svg(tag, attributes) {
  const node = document.createElementNS('http://www.w3.org/2000/svg', tag);
  Object.entries(attributes).forEach(([name, value]) => node.setAttribute(name, value));
  return node;
}

// One outline for each class. A piece that holds several classes is split from top to bottom.
function outlines(pieces) {
  const byClass = new Map();
  let x = 0;
  for (const piece of pieces) {
    const width = Number(sum(piece.item_counts));
    let y = 0;
    piece.classes.forEach((index, i) => {
      const items = Number(piece.item_counts[i]);
      const outline = byClass.get(index) || {index, path: '', items: 0};
      outline.path += `M${x} ${y}h${width}v${items / width}h${-width}z`;
      outline.items += items;
      byClass.set(index, outline);
      y += items / width;
    });
    x += width;
  }
  return [...byClass.values()].sort((a, b) => a.index - b.index);
}

function legendEntry({index, items}, classes) {
  const swatch = el('span.swatch');
  swatch.style.background = colour(index);
  return el('li', swatch, className(classes[index]), el('span.quiet', ` ${count(items)}`));
}

function caption(job) {
  if (job.state !== 'JOB_STATE_COMPLETED') return 'the best order so far';
  if (job.top_k > 0) return `only the first ${count(job.top_k)} are in order`;
  const mixed = job.band.some((piece) => piece.classes.length > 1);
  return counted(job.report.stripe_count, 'stripe') + (mixed ? ', drawn as shares' : '');
}

export function band(job) {
  if (job.band.length === 0) return empty('There is no order to show.');
  const classes = outlines(job.band);
  const picture = svg('svg', {
    'class': 'band',
    'viewBox': `0 0 ${job.report.item_count} 1`,
    'preserveAspectRatio': 'none',
    'shape-rendering': 'crispEdges',
    'role': 'img',
    'aria-label': `The classes of the items from first to last: ${caption(job)}`,
  });
  picture.append(...classes.map(({index, path}) => svg('path', {d: path, fill: colour(index)})));
  return [
    picture,
    el('p.row.apart.quiet', el('span', 'first'), el('span', caption(job)), el('span', 'last')),
    el('ul.row.legend', classes.map((outline) => legendEntry(outline, job.report.classes))),
  ];
}
