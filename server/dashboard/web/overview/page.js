// The overview: what was spent, what is running, and every job.
import {address, go} from '../lib/address.js';
import {get} from '../lib/api.js';
import {el, fill} from '../lib/dom.js';
import {addDays, count, counted, currencyName, money, sum, today} from '../lib/format.js';
import {Live} from '../lib/live.js';
import {field, options, tile} from '../lib/parts.js';
import {jobsPart} from './jobs.js';
import {runningPart} from './running.js';
import {byCurrency, spendPart} from './spend.js';

const REFRESH_MS = 3000;
const MOST_TILES = 4;
const PERIODS = [
  ['7', 'Last 7 days'], ['30', 'Last 30 days'], ['90', 'Last 90 days'], ['365', 'Last 365 days'],
  ['all', 'All time'],
];

function scope() {
  const {days, tenant = ''} = address().query;
  const period = PERIODS.some(([value]) => value === days) ? days : '30';
  return {period, tenant, first_day: period === 'all' ? '' : addDays(today(), 1 - period)};
}

async function load() {
  const {tenant, first_day} = scope();
  const spend = (group) => get('spend', {tenant, first_day, [group]: 'true'});
  const [counts, days, tenants, pairs] = await Promise.all(
      [get('job_counts', {tenant}), spend('by_day'), spend('by_tenant'), spend('by_class_pair')]);
  return {first_day, counts: counts.counts, days, tenants, pairs};
}

function tiles(currencies, counts) {
  const jobs = (...states) => sum(counts
      .filter((c) => states.some((state) => c.state === `JOB_STATE_${state}`))
      .map((c) => c.job_count));
  const spent = currencies.slice(0, MOST_TILES).map((currency) =>
    tile('Spent', money(currency.cost, currency), `on ${counted(currency.questions, 'answer')}`));
  return [
    spent.length ? spent : tile('Spent', '0', 'in this period'),
    tile('Running', count(jobs('RUNNING')), 'with an oracle connected'),
    tile('Paused', count(jobs('BUDGET_EXHAUSTED', 'DETACHED')), 'out of budget or detached'),
    tile('Completed', count(jobs('COMPLETED')),
        `of ${counted(sum(counts.map((c) => c.job_count)), 'job')} ever`),
  ];
}

function controls(caller) {
  const control = (tag, name, resets) =>
    el(tag, {name, onchange: (event) => go({[name]: event.target.value.trim(), ...resets})});
  const period = control('select', 'days');
  period.append(...options(PERIODS));
  const currency = control('select', 'currency');
  const tenant = control('select', 'tenant', {page: ''});
  const currencyField = field('Charts in', currency);
  const known = new Set();
  return {
    node: el('div.row.scope', currencyField, caller.all_tenants && field('Tenant', tenant),
        field('Period', period)),
    show(currencies, chosen, tenantSums) {
      [scope(), ...tenantSums].forEach((named) => named.tenant && known.add(named.tenant));
      fill(tenant, options([['', 'All tenants'], ...[...known].sort().map((t) => [t, t])]));
      fill(currency, options(currencies.map((c) => [c.key, currencyName(c)])));
      currencyField.hidden = currencies.length < 2;
      currency.value = chosen ? chosen.key : '';
      tenant.value = scope().tenant;
      period.value = scope().period;
    },
  };
}

export function overviewPage({signal, caller}) {
  document.title = 'Overview · invsort';
  const choices = controls(caller);
  const totals = el('dl.tiles', {id: 'totals'});
  const spend = spendPart(signal);
  const running = runningPart(signal);
  const jobs = jobsPart(signal, caller);
  const live = new Live(signal, load, (data) => {
    const currencies = byCurrency(data.tenants.sums);
    const chosen = currencies.find((c) => c.key === address().query.currency) || currencies[0];
    choices.show(currencies, chosen, data.tenants.sums);
    fill(totals, tiles(currencies, data.counts));
    spend.show(data, chosen, currencies.length > MOST_TILES);
    return REFRESH_MS;
  });
  choices.show([], null, []);

  const node = el('div.stack',
      el('div.row.apart.low',
          el('div', el('h1', 'Spend overview'),
              el('p.quiet', 'What sorting has cost. Different currencies are never added.')),
          choices.node),
      live.problem, totals, spend.caveat,
      el('div.columns.uneven', spend.days, running.node),
      el('div.columns.uneven', spend.pairs, spend.tenants), jobs.node);
  return {node, update: () => [live, running, jobs].forEach((part) => part.refresh())};
}
