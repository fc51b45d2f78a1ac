// A job's bill: beside its yardsticks, and split by what it went on.
import {el} from '../lib/dom.js';
import {amount, count, counted, descending, money, percent, share, sum} from '../lib/format.js';
import {bars, empty, pairName, tile} from '../lib/parts.js';
import {describe, PHASES, TERMS} from '../lib/words.js';

const MOST_PAIRS = 12;
const NOTHING = 'Nothing has been charged yet.';

const isComplete = (job) => job.state === 'JOB_STATE_COMPLETED';
const pending = (job) => (job.state === 'JOB_STATE_CANCELLED' ?
    'Not known: the job did not complete.' : 'Known once the job completes.');

// An unfinished bill is not set against a whole sort's cost: that would show a false saving.
function saving(job) {
  const {total_cost: bill, price_blind_estimate: blind} = job.report;
  const title = 'Against a price-blind sort';
  if (!isComplete(job)) return tile(title, '–', pending(job));
  if (!Number(blind)) return tile(title, '–', 'No estimate at these prices.');
  const ratio = share(bill, blind);
  const figure = Math.abs(1 - ratio) < 0.01 ?
      'About equal' : `${percent(Math.abs(1 - ratio))} ${ratio < 1 ? 'less' : 'more'}`;
  return tile(title, figure, 'an estimate');
}

export function headline(job) {
  const {report} = job;
  const ratio = isComplete(job) ? report.hamiltonian_ratio : undefined;
  const noRatio = isComplete(job) ? 'Only for a whole sort with a priced proof.' : pending(job);
  const budget = report.budget === undefined ?
      'no budget set' : `${percent(share(report.total_cost, report.budget))} of the budget`;
  return [
    tile(isComplete(job) ? 'Bill' : 'Bill so far', money(report.total_cost, report), budget),
    tile('Answers paid for', count(report.question_count), `in ${counted(report.rounds, 'round')}`),
    saving(job),
    tile('Against the cheapest proof', ratio === undefined ? '–' : `${ratio.toFixed(2)}×`,
        ratio === undefined ? noRatio : 'bill ÷ Hamiltonian'),
  ];
}

// The floor bounds the mean over shuffles, so one lucky job can come in under it.
function aboveFloor(job) {
  const {total_cost: bill, floor_cost: floor} = job.report;
  if (!isComplete(job) || !Number(floor)) return null;
  const excess = share(bill, floor) - 1;
  const place = excess > 0 ? `${percent(excess)} above` : 'no more than';
  return el('p.notice.verdict', 'The bill is ', el('strong', place),
      ' the floor, which no method beats on average.');
}

export function yardsticks(job) {
  const {report} = job;
  const finished = (name, units, kind, absent) => (isComplete(job) ?
      {name, units, kind, absent} : {name, absent: pending(job)});
  const rows = [
    {name: 'Bill', units: report.total_cost},
    {name: 'Budget', units: report.budget, kind: 'yardstick', absent: 'None was set.'},
    finished('Hamiltonian', report.hamiltonian_cost, 'yardstick'),
    finished('Floor', report.floor_cost, 'yardstick',
        'Given only for a whole sort without ties, where questions across classes are cheapest.'),
    finished('Price-blind sort', report.price_blind_estimate, 'estimate',
        'Such a sort would ask questions that this job forbids.'),
  ];
  const longest = Math.max(...rows.map((row) => Number(row.units || 0)));
  const drawn = bars(rows.map(({name, units, kind, absent}) => (units === undefined ?
      {name, figure: '–', note: absent} :
      {
        name: [name, kind === 'estimate' && [' ', el('span.badge', 'estimate')]],
        figure: money(units, report),
        length: share(units, longest),
        kind,
        note: TERMS[name],
      })));
  return [aboveFloor(job), drawn];
}

function part(report, name, cost, note) {
  const length = share(cost, report.total_cost);
  return {name, figure: money(cost, report), length, note: `${percent(length)} · ${note}`};
}

export function byPhase({report}) {
  if (report.by_phase.length === 0) return empty(NOTHING);
  return bars(report.by_phase.map(({phase, cost, question_count}) => {
    const {name, meaning} = describe(PHASES, phase);
    return part(report, name, cost, `${counted(question_count, 'answer')} · ${meaning}`);
  }));
}

export function byPair({report}) {
  if (report.by_class_pair.length === 0) return empty(NOTHING);
  const pairs = [...report.by_class_pair].sort((a, b) => descending(a.cost, b.cost));
  const rest = pairs.length > MOST_PAIRS ? pairs.splice(MOST_PAIRS - 1) : [];
  const rows = pairs.map((pair) =>
    part(report, pairName(report.classes[pair.class_a], report.classes[pair.class_b]), pair.cost,
        `${counted(pair.question_count, 'answer')} at ${amount(pair.price, report)} each`));
  if (rest.length) {
    rows.push(part(report, counted(rest.length, 'other pair'), sum(rest.map((pair) => pair.cost)),
        counted(sum(rest.map((pair) => pair.question_count)), 'answer')));
  }
  return bars(rows);
}

export function contradictions(job) {
  const {contradiction_count: found, question_count: asked, retraction_count: undone} = job.report;
  let verdict = el('p.notice', 'Counted once the job has an order.');
  if (Number(found)) {
    verdict = el('p.notice.warn', `${count(found)} of ${counted(asked, 'answer')} went against ` +
        'the order returned, so the order is only one reading of what the oracle said.');
  } else if (job.band.length) {
    verdict = el('p.notice.good', `None found among ${counted(asked, 'answer')}.`);
  }
  return el('div.stack', verdict,
      Number(undone) > 0 && el('p', `${counted(undone, 'retraction')}. ${TERMS.Retraction}`));
}
