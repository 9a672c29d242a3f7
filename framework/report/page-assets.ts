/** The style and the script of the HTML report. */
export const style = `
:root { color-scheme: light dark; --ink: light-dark(#1c2530, #dfe6ee); --soft: light-dark(#5d6b7a, #97a6b5);
  --paper: light-dark(#fff, #14191f); --panel: light-dark(#f3f5f8, #1d252d); --rule: light-dark(#d9dfe6, #323d48);
  --good: light-dark(#16795c, #3fbf97); --bad: light-dark(#c2372b, #ff7a6e); --proved: light-dark(#3a66b8, #86aef5) }
* { box-sizing: border-box } [hidden] { display: none !important }
body { margin: 0 auto; max-width: 72rem; padding: 1.5rem; font: 14px/1.45 system-ui, sans-serif; color: var(--ink); background: var(--paper) }
h1 { margin: 0; font-size: 1.4rem } h2 { margin: 1.6rem 0 .5rem; font-size: 1.05rem }
code, pre, .bin, .heat, svg text { font: 12px/1.4 ui-monospace, monospace }
pre { margin: .5rem 0; padding: .6rem; overflow: auto; max-height: 24rem; background: var(--panel); border-radius: 4px }
header { display: flex; flex-wrap: wrap; gap: 1rem 2rem; align-items: center; justify-content: space-between }
.figures { display: flex; flex-wrap: wrap; gap: 1.8rem; margin-top: .8rem; color: var(--soft) }
.figures b { display: block; font-size: 1.6rem; color: var(--ink) } .figures .bad b, .cause > summary b { color: var(--bad) }
nav { position: sticky; top: 0; z-index: 1; display: flex; gap: .5rem; padding: .6rem 0; background: var(--paper) }
input, select { padding: .35rem .5rem; font: inherit; border: 1px solid var(--rule); border-radius: 4px } input { flex: 1; min-width: 0 }
details { border-top: 1px solid var(--rule) } details > :not(summary) { margin-left: 1.2rem }
summary { display: flex; gap: .7rem; align-items: center; padding: .3rem 0; cursor: pointer; overflow-wrap: anywhere }
summary::before { content: '▸'; color: var(--soft) } [open] > summary::before { content: '▾' }
summary .note { flex: 1 } summary > b { flex: none; min-width: 3.4rem; text-align: right } .note { color: var(--soft) }
.meter { flex: none; width: 7rem; height: .5rem; border-radius: 4px; background: linear-gradient(90deg, var(--good) var(--share), var(--rule) 0) }
.histogram { columns: 20rem; margin-bottom: .5rem } .bin { display: grid; grid-template-columns: 9rem 1fr 5rem; gap: .4rem; align-items: center; break-inside: avoid }
.bin span { overflow: hidden; text-overflow: ellipsis; white-space: nowrap } .bin b { font-weight: 400; text-align: right }
.bin i { display: block; height: .6rem; width: calc(100% * var(--share)); background: var(--good) }
.bin.hole, .hole > .verdict { color: var(--bad) } .bin.unreachable, .unreachable > .verdict { color: var(--proved) } .bin.waived, .bin.ignored { color: var(--soft) }
.scroll { overflow-x: auto; margin-bottom: .5rem } .heat { border-spacing: 2px } .heat th { font-weight: 400; text-align: right; white-space: nowrap; vertical-align: bottom }
.heat th span { writing-mode: vertical-rl } .heat td { min-width: 16px; height: 16px; border-radius: 2px; background: var(--panel) }
.heat .covered { background: color-mix(in srgb, var(--good) calc(25% + 75% * var(--share)), var(--paper)) }
.heat .hole { background: none; outline: 2px solid var(--bad); outline-offset: -2px }
.heat .unreachable { background: repeating-linear-gradient(45deg, var(--proved) 0 2px, var(--paper) 2px 5px) }
.list { width: 100%; border-collapse: collapse } .list th { padding-right: .8rem; text-align: left; color: var(--soft); font-weight: 400 }
.list td { padding: .2rem .8rem .2rem 0; border-top: 1px solid var(--rule); vertical-align: top; overflow-wrap: anywhere }
svg text { fill: var(--ink) } .wave path, .growth .line { fill: none; stroke: var(--good); stroke-width: 1.4 }
.wave rect { fill: var(--bad); opacity: .14 } .wave .cycle, .growth text { fill: var(--soft) }
.wave { max-width: calc(100% - 1.2rem) } .growth { width: 28rem; max-width: 100% } .growth .area { fill: var(--good); opacity: .14 } .growth .axis { stroke: var(--rule) }
`;

/** An entry stays if its own text or that of an entry around it matches, or if an entry inside it stays. */
export const script = `
const [search, filter] = document.querySelectorAll('nav > *');
const entries = [...document.querySelectorAll('[data-kinds]')].map((node) => ({
  node,
  open: node.open,
  text: (node.matches('.group') ? node.firstElementChild : node).textContent.toLowerCase(),
  group: node.parentElement.closest('.group'),
}));
const texts = new Map(entries.map(({ node, text }) => [node, text]));
function update() {
  const words = search.value.toLowerCase().split(/\\s+/).filter(Boolean);
  const narrowed = words.length > 0 || filter.value !== '';
  for (const { node, text, group, open } of entries.toReversed()) {
    const whole = text + ' ' + (texts.get(group) ?? '');
    const fits = words.every((word) => whole.includes(word)) && node.dataset.kinds.includes(filter.value);
    node.hidden = node.matches('.group') ? !node.querySelector('[data-kinds]:not([hidden])') : !fits;
    if (node.matches('.group')) node.open = narrowed || open;
  }
  for (const part of document.querySelectorAll('section')) part.hidden = !part.querySelector('[data-kinds]:not([hidden])');
  document.querySelector('#nothing').hidden = !narrowed || !!document.querySelector('section:not([hidden])');
}
search.oninput = filter.oninput = update;
`;
