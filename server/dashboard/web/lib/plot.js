// A card with a chart of amounts, and the same figures as a table for those who cannot see it.
import {el, fill} from './dom.js';
import {amount, currencyName, money, plotted} from './format.js';
import {card, empty, table} from './parts.js';

const style = (name) => getComputedStyle(document.body).getPropertyValue(name).trim();

export class Plot {
  // `type` is 'bar' for points named by day, or 'line' for points numbered by round.
  constructor(signal, {id, title, explanation, type, across, up, whenEmpty}) {
    Object.assign(this, {title, type, across, up, points: []});
    this.canvas = el('canvas', {role: 'img', 'aria-label': `${title}. A table of it follows.`});
    this.frame = el('div.chart', this.canvas);
    this.figures = el('div');
    this.details = el('details', el('summary', 'Show as a table'), this.figures);
    this.nothing = empty(whenEmpty);
    this.nothing.hidden = true;
    this.node = card(id, title, explanation, this.frame, this.details, this.nothing);
    this.node.classList.add('with-chart');
    addEventListener('themechange', () => this.chart && this.draw(), {signal});
    signal.addEventListener('abort', () => this.chart && this.chart.destroy());
  }

  // Each point is {x, units}.
  show(points, unit) {
    Object.assign(this, {points, unit});
    this.frame.hidden = this.details.hidden = points.length === 0;
    this.nothing.hidden = points.length > 0;
    if (points.length === 0) return;
    const columns = [
      [this.across, (point) => String(point.x)],
      [this.up, (point) => money(point.units, unit), 'number'],
    ];
    fill(this.figures, table(this.title, columns, points.filter((p) => BigInt(p.units) > 0n)));
    this.draw();
  }

  draw() {
    if (!this.chart) {
      const data = {labels: [], datasets: [{data: []}]};
      this.chart = new Chart(this.canvas, {type: this.type, data, options: this.options()});
    }
    const accent = style('--accent');
    this.chart.data.labels = this.points.map((point) => point.x);
    Object.assign(this.chart.data.datasets[0], {
      data: this.points.map((point) => plotted(point.units, this.unit)),
      borderColor: accent,
      backgroundColor: this.type === 'line' ? `${accent}24` : accent,
      borderWidth: this.type === 'line' ? 2 : 0,
      borderRadius: 3,
      maxBarThickness: 44,
      pointRadius: 0,
      fill: true,
    });
    this.chart.options = this.options();
    this.chart.update();
  }

  options() {
    const text = {color: style('--quiet'), font: {family: style('font-family')}};
    const line = style('--line');
    const exact = ({dataIndex}) =>
      `${amount(this.points[dataIndex].units, this.unit)} ${currencyName(this.unit)}`;
    const heading = ([{dataIndex}]) => `${this.across}: ${this.points[dataIndex].x}`;
    return {
      animation: false,
      maintainAspectRatio: false,
      locale: 'en-US',
      interaction: {mode: 'index', intersect: false},
      plugins: {
        legend: {display: false},
        tooltip: {displayColors: false, callbacks: {title: heading, label: exact}},
      },
      scales: {
        x: {
          type: this.type === 'line' ? 'linear' : 'category',
          grid: {display: false, borderColor: line},
          title: {...text, display: true, text: this.across},
          ticks: {...text, maxRotation: 0, autoSkipPadding: 24, precision: 0},
        },
        y: {
          beginAtZero: true,
          grid: {color: line, drawBorder: false, drawTicks: false},
          title: {...text, display: true, text: currencyName(this.unit)},
          ticks: {...text, maxTicksLimit: 6, padding: 8},
        },
      },
    };
  }
}
