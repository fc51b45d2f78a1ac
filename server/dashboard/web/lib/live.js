// Keeps one part of a page up to date, and says so when it cannot.
import {el, fill} from './dom.js';

const RETRY_MS = 3000;

export class Live {
  // `load()` fetches. `show(data)` draws, and returns the milliseconds until the next load, or
  // nothing if there is no need of one. `signal` ends it.
  constructor(signal, load, show) {
    Object.assign(this, {signal, load, show, turn: 0});
    this.problem = el('p.notice.bad', {role: 'alert', hidden: ''});
  }

  // Loads now. A load that is still under way is forgotten.
  async refresh() {
    const turn = ++this.turn;
    const current = () => turn === this.turn && !this.signal.aborted;
    let wait;
    try {
      const data = await this.load();
      if (!current()) return;
      this.problem.hidden = true;
      wait = this.show(data);
    } catch (error) {
      if (!current()) return;
      wait = this.report(error);
    }
    // An animation frame comes only while the tab is in view, so a hidden tab asks nothing.
    const again = () => current() && this.refresh();
    if (wait) setTimeout(() => requestAnimationFrame(again), wait);
  }

  report(error) {
    if (error.status === 401) dispatchEvent(new Event('signedout'));
    const passing = error.status === 0 || error.status === 429 || error.status >= 502;
    fill(this.problem, error.message, passing && ' Figures may be out of date. Trying again…');
    this.problem.hidden = false;
    return passing && RETRY_MS;
  }
}
