// Mouse, touch and keyboard on the map.

const KEY_STEP = 80; // pixels
const TAP_SLACK = 5; // A pointer that moves further is dragging.

export function attachGestures(element, view, { onTap, onFit }) {
  const pointers = new Map();
  let pressed, travelled;

  const inside = (event) => {
    const box = element.getBoundingClientRect();
    return [event.clientX - box.left, event.clientY - box.top];
  };
  // The middle of the pointers, and the distance between the first two.
  const grip = () => {
    const [a, b = a] = pointers.values();
    return { x: (a[0] + b[0]) / 2, y: (a[1] + b[1]) / 2, spread: Math.hypot(a[0] - b[0], a[1] - b[1]) };
  };

  element.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    [pressed, travelled] = [event.target, 0];
    pointers.set(event.pointerId, inside(event));
    element.setPointerCapture(event.pointerId);
  });
  element.addEventListener("pointermove", (event) => {
    if (!pointers.has(event.pointerId)) return;
    const before = grip();
    pointers.set(event.pointerId, inside(event));
    const now = grip();
    travelled += Math.hypot(now.x - before.x, now.y - before.y);
    view.pan(before.x - now.x, before.y - now.y);
    if (before.spread && now.spread) view.zoom(now.spread / before.spread, now.x, now.y);
  });
  element.addEventListener("pointerup", (event) => {
    if (pointers.delete(event.pointerId) && travelled < TAP_SLACK) onTap(pressed);
  });
  element.addEventListener("pointercancel", (event) => pointers.delete(event.pointerId));
  element.addEventListener("dblclick", (event) => view.zoom(2, ...inside(event)));
  element.addEventListener("wheel", (event) => {
    event.preventDefault();
    const pixels = event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : 30 * event.deltaY;
    view.zoom(2 ** (-pixels / 250), ...inside(event));
  }, { passive: false });

  const keys = new Map([
    ["ArrowLeft", () => view.pan(-KEY_STEP, 0)],
    ["ArrowRight", () => view.pan(KEY_STEP, 0)],
    ["ArrowUp", () => view.pan(0, -KEY_STEP)],
    ["ArrowDown", () => view.pan(0, KEY_STEP)],
    ["+", () => view.zoom(2)],
    ["=", () => view.zoom(2)],
    ["-", () => view.zoom(0.5)],
    ["0", onFit],
  ]);
  element.addEventListener("keydown", (event) => {
    if (!keys.has(event.key) || event.ctrlKey || event.metaKey || event.altKey) return;
    event.preventDefault();
    keys.get(event.key)();
  });
}
