// Finds out who is signed in, and shows the page that the address names.
//
// A page is a function of ({signal, caller, id}) that returns its `node` and an `update()`, which
// is called at first and whenever the address's parameters change.
import {jobPage} from './job/page.js';
import {address} from './lib/address.js';
import {forgetToken, get, hasToken} from './lib/api.js';
import {el, fill} from './lib/dom.js';
import {Live} from './lib/live.js';
import {empty} from './lib/parts.js';
import {overviewPage} from './overview/page.js';
import {signInPage} from './sign_in.js';
import {termsPage} from './terms.js';

const main = document.getElementById('page');
const signOut = document.getElementById('sign-out');
let caller = null;
let open = null;

function missingPage() {
  const back = el('a', {href: '#/'}, 'Go to the overview');
  return {node: el('div', el('h1', 'No such page'), empty(back)), update() {}};
}

function show(makePage, path = null, id = '') {
  const first = open === null;
  if (open) open.controller.abort();
  document.title = 'invsort';
  const controller = new AbortController();
  open = {path, controller, page: makePage({signal: controller.signal, caller, id})};
  main.replaceChildren(open.page.node);
  scrollTo(0, 0);
  if (!first) main.focus({preventScroll: true});
  open.page.update();
}

function route() {
  if (!caller) return;
  const {path} = address();
  for (const link of document.querySelectorAll('nav a')) {
    if (link.hash === `#${path}`) link.setAttribute('aria-current', 'page');
    else link.removeAttribute('aria-current');
  }
  const job = /^\/jobs\/([\w-]+)$/.exec(path);
  if (path === open.path) open.page.update();
  else if (job) show(jobPage, path, job[1]);
  else show({'/': overviewPage, '/terms': termsPage}[path] || missingPage, path);
}

function setCaller(who) {
  caller = who;
  const signedIn = Boolean(who && who.token_required);
  signOut.hidden = !signedIn;
  const role = signedIn && who.role.replace('ROLE_', '').toLowerCase();
  fill(document.getElementById('caller'),
      signedIn && `${role} · ${who.all_tenants ? 'all tenants' : who.tenant}`);
  route();
}

function askForToken(reason) {
  forgetToken();
  setCaller(null);
  show(() => signInPage(reason, setCaller));
}

function connectingPage({signal}) {
  const live = new Live(signal, () => get('caller'), setCaller);
  return {node: el('div', live.problem), update: () => live.refresh()};
}

addEventListener('hashchange', route);
addEventListener('signedout',
    () => askForToken(hasToken() ? 'Your token is no longer valid.' : ''));
signOut.addEventListener('click', () => askForToken(''));
show(connectingPage);
