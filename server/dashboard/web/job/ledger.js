// A job's ledger: the check of its chain, its entries a page at a time, and a download.
import {download, get, jobPath} from '../lib/api.js';
import {el, fill} from '../lib/dom.js';
import {counted, money, second} from '../lib/format.js';
import {Live} from '../lib/live.js';
import {card, className, empty, Pager, table} from '../lib/parts.js';
import {describe, ORDERINGS, PHASES, TERMS} from '../lib/words.js';

const PAGE_SIZE = 15;

function columns(report) {
  const item = (index, itsClass) =>
    [`#${index} `, el('span.quiet', className(report.classes[itsClass]))];
  const unlessRetracted = (content) => (entry) => (entry.retraction ? '' : content(entry));
  return [
    ['Record', (entry) => entry.sequence, 'optional'],
    ['Time (UTC)', (entry) => second(entry.time), 'optional'],
    ['Round', unlessRetracted((entry) => entry.round), 'optional'],
    ['Item', (entry) => item(entry.left, entry.left_class), 'text'],
    ['Answer', (entry) => (entry.retraction ?
        el('span.badge.warn', 'taken back') : describe(ORDERINGS, entry.ordering).name)],
    ['Other item', (entry) => item(entry.right, entry.right_class), 'text'],
    ['Phase', unlessRetracted((entry) => describe(PHASES, entry.phase).name), 'optional'],
    ['Charge', unlessRetracted((entry) => money(entry.charge, report)), 'number'],
  ];
}

function verdict(check, job) {
  if (!check.intact) {
    return el('p.notice.bad', el('strong', 'The ledger fails its check. '), check.problem);
  }
  const behind = check.ledger_head !== job.report.ledger_head;
  return el('p.notice.good', el('strong', 'The chain is intact. '),
      `${counted(check.record_count, 'record')} checked. Their charges add up to the bill`,
      behind ? ' as it then was, ' : ', ', money(check.total_cost, job.report), '.',
      el('br'), 'Head: ', el('code', check.ledger_head));
}

// A plain link could not carry the token, so the file is fetched and then handed over.
function downloadButton(id, problem) {
  const title = 'Download CSV';
  const button = el('button.primary', {type: 'button', onclick: save}, title);
  async function save() {
    if (button.textContent !== title) return;
    fill(button, 'Downloading…');
    fill(problem);
    try {
      const href = URL.createObjectURL(await download(`${jobPath(id)}/ledger.csv`));
      el('a', {href, download: `ledger-${id}.csv`}).click();
      URL.revokeObjectURL(href);
    } catch (error) {
      fill(problem, el('span.notice.bad', `The download failed. ${error.message}`));
    }
    fill(button, title);
  }
  return button;
}

export function ledgerPart(signal, id) {
  let job = null;
  let check = null;
  let listed = null;
  const result = el('div', {id: 'chain'}, el('p.notice', 'Checking the chain…'));
  const checker = new Live(signal, () => get(`${jobPath(id)}/ledger/check`), (reply) => {
    check = reply;
    fill(result, verdict(check, job));
  });

  const list = el('div');
  const pager = new Pager('ledger', 'Earlier', 'Later');
  const loadPage = () =>
    get(`${jobPath(id)}/ledger/entries`, {page_size: PAGE_SIZE, page_token: pager.token()});
  const lister = new Live(signal, loadPage, ({entries, next_page_token}) => {
    fill(list, entries.length ?
        table('Ledger entries', columns(job.report), entries) : empty('No answers yet.'));
    pager.show(next_page_token);
  });

  const problem = el('span', {role: 'alert'});
  const actions = el('div.row', downloadButton(id, problem),
      el('button', {type: 'button', onclick: () => checker.refresh()}, 'Check again'), problem);
  const ownCheck = el('p.quiet', 'That is the server’s own check. To check without trusting it, ' +
      'run ', el('code', `invsort audit ${id} --server ADDRESS`), '.');
  return {
    node: card('ledger', 'Ledger', TERMS.Ledger,
        el('div.stack', checker.problem, result, ownCheck, actions, lister.problem, list),
        pager.node),
    // A check reads the whole ledger, so it is repeated only when the job's state changes. A full
    // page of entries never changes.
    show(latest) {
      const changed = !job || job.state !== latest.state;
      job = latest;
      if (changed) checker.refresh();
      else if (check) fill(result, verdict(check, job));
      const wanted = `${pager.token()} ${pager.next ? '' : job.report.ledger_head}`;
      if (wanted !== listed) lister.refresh();
      listed = wanted;
    },
  };
}
