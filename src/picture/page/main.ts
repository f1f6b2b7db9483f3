/** The script of the page: what is chosen, and which groups are open. */
import { openAtFirst } from '../layout.ts';
import { findingMarks, type Marks, NO_MARKS, switchMarks, trace } from '../marks.ts';
import type { Scene, SceneFinding } from '../scene.ts';
import { draw } from '../svg.ts';
import { Canvas } from './canvas.ts';
import { findingDetails, switchDetails, traceDetails } from './details.ts';
import { byId, element } from './elements.ts';

const scene: Scene = JSON.parse(byId('scene').textContent);
const [from, to, chosenSwitch] = [
  byId<HTMLSelectElement>('from'),
  byId<HTMLSelectElement>('to'),
  byId<HTMLSelectElement>('switch'),
];
const open = openAtFirst(scene);
const canvas = new Canvas(byId('picture'), activate);
const findingButtons = scene.findings.map(findingButton);
let marks = NO_MARKS;

function redraw(): void {
  canvas.show(draw(scene, open, marks));
}

/** `controls` are those that made the choice. The others are reset. */
function choose(chosen: Marks, details: Node[], ...controls: HTMLElement[]): void {
  for (const select of [from, to, chosenSwitch]) if (!controls.includes(select)) select.value = '';
  for (const button of findingButtons) button.setAttribute('aria-pressed', String(controls.includes(button)));
  marks = chosen;
  byId('details').replaceChildren(...details);
  redraw();
  canvas.reveal();
}

function clear(): void {
  choose(NO_MARKS, [element('p', 'Choose a switch, two leaves or a finding.')]);
}

function chooseSwitch(): void {
  const node = Number(chosenSwitch.value);
  if (chosenSwitch.value === '') clear();
  else choose(switchMarks(scene, node), switchDetails(scene, node), chosenSwitch);
}

function chooseLeaves(): void {
  const leaves = [from, to].filter(({ value }) => value !== '').map(({ value }) => Number(value));
  const [source, goal] = leaves;
  if (source === undefined || goal === undefined)
    return choose({ ...NO_MARKS, chosen: new Set(leaves) }, [element('p', 'Choose two leaves.')], from, to);
  const traced = trace(scene, source, goal);
  choose(traced, traceDetails(scene, source, goal, traced), from, to);
}

function activate(key: string): void {
  const [kind, number] = key.split(' ');
  if (kind === 'node') {
    chosenSwitch.value = number!;
    return chooseSwitch();
  }
  if (!open.delete(Number(number))) open.add(Number(number));
  redraw();
}

function findingButton(finding: SceneFinding): HTMLButtonElement {
  const button = element('button', `${finding.title}. ${finding.lines[0]}`);
  button.addEventListener('click', () =>
    choose(findingMarks(scene, finding), findingDetails(finding), button),
  );
  return button;
}

for (const select of [from, to, chosenSwitch]) {
  select.add(new Option('choose', ''));
  scene.nodes.forEach(
    ({ name, isLeaf }, node) =>
      (isLeaf || select === chosenSwitch) && select.add(new Option(name, String(node))),
  );
  select.addEventListener('change', select === chosenSwitch ? chooseSwitch : chooseLeaves);
}
byId('findings').append(...findingButtons.map((button) => element('li', button)));
byId('clear').addEventListener('click', clear);
byId('fold').addEventListener('click', () => {
  open.clear();
  redraw();
});
document.addEventListener(
  'keydown',
  ({ key, target }) => key === 'Escape' && !(target instanceof HTMLInputElement) && clear(),
);
clear();
