// One job: its bill, what that went on, whether it was needed, and the ledger to check it by.
import {get, jobPath} from '../lib/api.js';
import {el, fill, userText} from '../lib/dom.js';
import {count, counted, minute, money} from '../lib/format.js';
import {Live} from '../lib/live.js';
import {card, facts, jobName, stateBadge} from '../lib/parts.js';
import {Plot} from '../lib/plot.js';
import {describe, GUARANTEES, PLANS, STATES, STRATEGIES, TERMS} from '../lib/words.js';
import {band} from './band.js';
import {byPair, byPhase, contradictions, headline, yardsticks} from './bill.js';
import {ledgerPart} from './ledger.js';

const RUNNING_REFRESH_MS = 1000;
const RESTING_REFRESH_MS = 5000;

function heading(job) {
  const state = describe(STATES, job.state);
  const unusual = !['JOB_STATE_RUNNING', 'JOB_STATE_COMPLETED'].includes(job.state);
  return [
    el('div',
        el('div.row', el('h1', userText(jobName(job))), stateBadge(job.state)),
        el('p.quiet', userText(job.tenant), ` · ${counted(job.report.item_count, 'item')}`,
            ` · started ${minute(job.create_time)} UTC`)),
    unusual && el(`p.notice.${state.tone || ''}`, state.meaning),
  ];
}

function particulars({report, ...job}) {
  const named = (title, words, value) => words[value] && [title, words[value].name];
  const forbidden = job.prices.filter((price) => price.forbidden)
      .map((price) => report.classes[price.class_a]);
  return facts([
    ['Job id', el('code', job.job_id)],
    ['Prices', job.price_list ?
        ['The operator’s list “', userText(job.price_list), '”'] : 'Set by the client'],
    forbidden.length > 0 && ['Never compared within', userText(forbidden.join(', '))],
    report.budget !== undefined && ['Budget', money(report.budget, report)],
    job.top_k > 0 && ['Wanted', `Only the first ${count(job.top_k)}`],
    named('Strategy', STRATEGIES, report.strategy),
    named('Plan', PLANS, report.plan),
    named('Guarantee', GUARANTEES, report.guarantee),
    ['Seed', el('code', report.seed)],
    ['Last change', `${minute(job.update_time)} UTC`],
  ].filter(Boolean));
}

export function jobPage({signal, id}) {
  const slots = [];
  const slot = (tag, draw) => {
    slots.push({node: el(tag), draw});
    return slots[slots.length - 1].node;
  };
  const drawn = (name, title, explanation, draw) =>
    card(name, title, explanation, slot('div', draw));
  const curve = new Plot(signal, {
    id: 'by-round', title: 'The bill, round by round',
    explanation: 'A round is a set of questions that can be asked at the same time.',
    type: 'line', across: 'Round', up: 'Bill so far', whenEmpty: 'Nothing has been charged yet.',
  });
  const ledger = ledgerPart(signal, id);
  const body = el('div.stack', {hidden: ''},
      slot('div.stack', heading), slot('dl.tiles', headline),
      el('div.columns',
          drawn('yardsticks', 'Was it needed?', 'The bill beside its yardsticks.', yardsticks),
          curve.node),
      drawn('order', 'The sorted order', 'Each stripe is a run of items of one class.', band),
      el('div.columns',
          drawn('by-pair', 'By pair of classes', 'What was compared with what.', byPair),
          drawn('by-phase', 'By phase', 'Why the questions were asked.', byPhase)),
      el('div.columns',
          drawn('contradictions', 'Contradictions', TERMS.Contradiction, contradictions),
          drawn('particulars', 'Terms of the job', '', particulars)),
      ledger.node);

  const live = new Live(signal, () => get(jobPath(id)), (job) => {
    document.title = `${jobName(job)} · invsort`;
    body.hidden = false;
    slots.forEach(({node, draw}) => fill(node, draw(job)));
    const points = job.spend_by_round.map((p) => ({x: Number(p.round), units: p.total_cost}));
    curve.show(points.length ? [{x: 0, units: 0}, ...points] : [], job.report);
    ledger.show(job);
    return job.state === 'JOB_STATE_RUNNING' ? RUNNING_REFRESH_MS : RESTING_REFRESH_MS;
  });
  const back = el('p', el('a', {href: '#/'}, '← All jobs'));
  return {node: el('div.stack', back, live.problem, body), update: () => live.refresh()};
}
