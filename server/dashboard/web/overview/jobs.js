// The table of jobs, with its filters and pages.
import {address, go} from '../lib/address.js';
import {get} from '../lib/api.js';
import {el, fill, userText} from '../lib/dom.js';
import {count, minute, money} from '../lib/format.js';
import {Live} from '../lib/live.js';
import {card, empty, field, jobLink, options, Pager, stateBadge, table} from '../lib/parts.js';
import {STATES} from '../lib/words.js';

const REFRESH_MS = 3000;
const PAGE_SIZE = 20;
const FILTERS = ['label', 'state', 'from', 'to'];

const shortName = (state) => state.replace('JOB_STATE_', '').toLowerCase();

function load() {
  const {tenant, label, state, from, to, page} = address().query;
  return get('jobs', {
    tenant, label, state,
    start_time: from && `${from}T00:00:00Z`,
    end_time: to && `${to}T23:59:59.999999999Z`,
    page_size: PAGE_SIZE,
    page_token: page,
  });
}

function filterForm() {
  const apply = (values) => go({...Object.fromEntries(values), page: ''});
  const submit = (event) => {
    event.preventDefault();
    apply(new FormData(event.currentTarget));
  };
  const states = Object.entries(STATES).map(([state, {name}]) => [shortName(state), name]);
  return el('form.row.low.filters', {role: 'search', onsubmit: submit},
      field('Label', el('input', {name: 'label', type: 'search', placeholder: 'Exact label'})),
      field('State', el('select', {name: 'state'}, options([['', 'Any'], ...states]))),
      field('Started from', el('input', {name: 'from', type: 'date'})),
      field('Started until', el('input', {name: 'to', type: 'date'})),
      el('button.primary', {type: 'submit'}, 'Filter'),
      el('button', {type: 'reset', onclick: () => apply(FILTERS.map((f) => [f, '']))}, 'Clear'));
}

function columns(caller) {
  return [
    ['Job', jobLink, 'text'],
    caller.all_tenants && ['Tenant', (job) => userText(job.tenant), 'optional'],
    ['State', (job) => stateBadge(job.state)],
    ['Started (UTC)', (job) => minute(job.create_time), 'optional'],
    ['Items', (job) => count(job.report.item_count), 'number.optional'],
    ['Answers', (job) => count(job.report.question_count), 'number.optional'],
    ['Bill', (job) => money(job.report.total_cost, job.report), 'number'],
  ].filter(Boolean);
}

function noJobs() {
  const {query} = address();
  if ([...FILTERS, 'tenant', 'page'].some((name) => query[name])) {
    return empty('No job matches. A label must match in full.');
  }
  return empty('No jobs yet. Start one with ',
      el('code', 'invsort sort FILE --by COLUMN --server ADDRESS'), ' and it appears here.');
}

export function jobsPart(signal, caller) {
  const form = filterForm();
  const list = el('div');
  const pager = new Pager('page', 'Newer', 'Older');
  const live = new Live(signal, load, ({jobs, next_page_token}) => {
    fill(list, jobs.length ? table('Jobs', columns(caller), jobs) : noJobs());
    pager.show(next_page_token);
    return REFRESH_MS;
  });
  return {
    node: card('jobs', 'Jobs', 'Newest first.', form, live.problem, list, pager.node),
    refresh() {
      for (const name of FILTERS) form.elements[name].value = address().query[name] || '';
      live.refresh();
    },
  };
}
