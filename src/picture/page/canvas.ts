/** The picture on the page. It is one stop for Tab, within which the arrow keys move. */
import type { Drawing } from '../svg.ts';

/** Of the drawing's own size. */
const SCALE = { least: 0.8, most: 1.5 };
const ARROWS: Readonly<Record<string, readonly [number, number] | undefined>> = {
  ArrowLeft: [-1, 0],
  ArrowRight: [1, 0],
  ArrowUp: [0, -1],
  ArrowDown: [0, 1],
};

const buttonAt = ({ target }: Event): SVGGElement | null =>
  (target as Element).closest<SVGGElement>('[data-key]');

function centreOf(button: SVGGElement): [number, number] {
  const { x, y, width, height } = button.querySelector('rect')!.getBBox();
  return [x + width / 2, y + height / 2];
}

export class Canvas {
  private readonly svg = document.createElementNS('http://www.w3.org/2000/svg', 'svg');
  private currentKey: string | undefined;

  constructor(parent: HTMLElement, activate: (key: string) => void) {
    const { svg } = this;
    svg.setAttribute('role', 'group');
    svg.setAttribute('aria-label', 'The fabric');
    parent.replaceChildren(svg);
    const press = (button: SVGGElement | null): void => {
      if (!button) return;
      this.currentKey = button.dataset.key!;
      activate(this.currentKey);
    };
    parent.addEventListener('click', (event) => press(buttonAt(event)));
    parent.addEventListener('keydown', (event) => {
      const [button, direction] = [buttonAt(event), ARROWS[event.key]];
      if (!button || !(direction || event.key === 'Enter' || event.key === ' ')) return;
      event.preventDefault();
      if (direction) this.move(button, direction);
      else press(button);
    });
  }

  /** `svg.ts` has escaped every name. */
  show({ width, height, body }: Drawing): void {
    const { svg } = this;
    const hadFocus = svg.contains(document.activeElement);
    svg.setAttribute('viewBox', `0 0 ${width} ${height}`);
    Object.assign(svg.style, { minWidth: `${SCALE.least * width}px`, maxWidth: `${SCALE.most * width}px` });
    svg.innerHTML = body;
    // A fold that was opened is gone, and its group's header takes its place.
    const keys = [this.currentKey, this.currentKey?.replace(/^fold (\d+).*/, 'group $1')];
    const [button] = keys.flatMap((key) => this.buttons.filter(({ dataset }) => dataset.key === key));
    this.makeCurrent(button ?? this.buttons[0]!, hadFocus);
  }

  /** Scrolls sideways to what is chosen. */
  reveal(): void {
    const [frame, chosen] = [
      this.svg.parentElement!,
      this.svg.querySelector('.dead, .chosen')?.getBoundingClientRect(),
    ];
    if (chosen && (chosen.left < 0 || chosen.right > frame.clientWidth))
      frame.scrollBy(chosen.left - frame.clientWidth / 2, 0);
  }

  private get buttons(): SVGGElement[] {
    return [...this.svg.querySelectorAll<SVGGElement>('[data-key]')];
  }

  private makeCurrent(button: SVGGElement, focus: boolean): void {
    this.svg.querySelector('[tabindex="0"]')?.setAttribute('tabindex', '-1');
    button.setAttribute('tabindex', '0');
    this.currentKey = button.dataset.key;
    if (focus) button.focus();
  }

  /** Sideways within a line, and otherwise to the nearest of the next line, so that every button can be reached. */
  private move(from: SVGGElement, [right, down]: readonly [number, number]): void {
    const [x, y] = centreOf(from);
    const ahead = this.buttons
      .map((button) => {
        const [dx, dy] = [centreOf(button)[0] - x, centreOf(button)[1] - y];
        return { button, along: dx * right + dy * down, aside: Math.abs(right ? dy : dx) };
      })
      .filter(({ along, aside }) => along > 0 && (down !== 0 || aside === 0))
      .sort((a, b) => a.along - b.along || a.aside - b.aside);
    if (ahead[0]) this.makeCurrent(ahead[0].button, true);
  }
}
