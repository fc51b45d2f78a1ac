// The glossary.
import {el} from './lib/dom.js';
import {card, facts} from './lib/parts.js';
import {PHASES, STATES, TERMS} from './lib/words.js';

const sentence = (text) => text[0].toUpperCase() + text.slice(1).replace(/\.?$/, '.');
const glossary = (words) =>
  facts(Object.values(words).map((word) => [word.name, sentence(word.meaning)]), 'glossary');

export function termsPage() {
  document.title = 'Terms · invsort';
  const node = el('div.stack',
      el('h1', 'What the terms mean'),
      card('terms', 'Jobs and bills',
          'invsort puts items in order by asking about two at a time, and pays for each answer.',
          facts(Object.entries(TERMS), 'glossary')),
      card('states', 'States', 'Where a job stands.', glossary(STATES)),
      card('phases', 'Phases', 'Why a question was asked.', glossary(PHASES)));
  return {node, update() {}};
}
