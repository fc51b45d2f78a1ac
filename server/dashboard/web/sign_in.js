// Asks for a token. The address is left as it is, so a shared link opens after signing in.
import {forgetToken, get, setToken} from './lib/api.js';
import {el, fill} from './lib/dom.js';
import {field} from './lib/parts.js';

export function signInPage(reason, onSignedIn) {
  // It has no name, so no submission of the form can put it in an address.
  const input = el('input', {id: 'token', type: 'password', required: '', autocomplete: 'off'});
  const problem = el('p.notice.bad', {role: 'alert'});
  const complain = (message) => {
    fill(problem, message);
    problem.hidden = !message;
    input.select();
    input.focus();
  };

  async function submit(event) {
    event.preventDefault();
    const token = input.value.trim();
    if (!/^[!-~]+$/.test(token)) return complain('That is not a token. One begins with invsort_.');
    setToken(token);
    try {
      onSignedIn(await get('caller'));
    } catch (error) {
      forgetToken();
      complain(error.message);
    }
  }

  const node = el('form.card.narrow.stack', {onsubmit: submit},
      el('h1', 'Sign in'),
      el('p.quiet', 'Paste the token that this server’s operator gave you. It is kept in this ' +
          'tab until you close it or sign out.'),
      field('Token', input), problem,
      el('button.primary', {type: 'submit'}, 'Sign in'),
      el('p.quiet', 'Operators make tokens with ', el('code', 'invsort-server token create'), '.'));
  return {node, update: () => complain(reason)};
}
