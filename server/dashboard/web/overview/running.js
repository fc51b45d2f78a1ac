// The jobs that are spending now.
import {address} from '../lib/address.js';
import {get} from '../lib/api.js';
import {el, fill} from '../lib/dom.js';
import {amount, counted, money, percent, share} from '../lib/format.js';
import {Live} from '../lib/live.js';
import {bars, card, empty, jobLink} from '../lib/parts.js';

const REFRESH_MS = 1000;
const MOST_JOBS = 4;

function row(job) {
  const {report} = job;
  const used = report.budget === undefined ? undefined : share(report.total_cost, report.budget);
  const budget = used === undefined ?
      'no budget' : `${percent(used)} of a budget of ${amount(report.budget, report)}`;
  return {
    name: jobLink(job),
    figure: money(report.total_cost, report),
    length: used,
    note: `${counted(report.question_count, 'answer')} · ${budget}`,
  };
}

export function runningPart(signal) {
  const list = el('div');
  const load = () =>
    get('jobs', {state: 'running', tenant: address().query.tenant, page_size: MOST_JOBS});
  const live = new Live(signal, load, ({jobs, next_page_token}) => {
    fill(list, jobs.length ? bars(jobs.map(row)) : empty('No job is running.'),
        next_page_token && empty('More are running: see the table below.'));
    return REFRESH_MS;
  });
  return {
    node: card('running', 'Running now', 'Bills update each second.', live.problem, list),
    refresh: () => live.refresh(),
  };
}
