// Mouse, wheel and touch on a surface, as moves and zooms.

const DRAG_PIXELS = 4;

/**
 * Points are relative to the surface.
 * @param {HTMLElement} surface
 * @param {object} on
 * @param {(dx: number, dy: number) => void} on.move
 * @param {(factor: number, x: number, y: number) => void} on.zoom
 * @param {(point: {x: number, y: number} | null) => void} on.point Null when the pointer leaves or drags.
 * @param {(x: number, y: number, touch: boolean) => void} on.click
 * @param {(x: number, y: number) => void} on.doubleClick
 */
export function watchGestures(surface, on) {
  /** @type {Map<number, {x: number, y: number}>} */
  const pressed = new Map();
  let travelled = 0;
  const pointOf = (/** @type {MouseEvent} */ event) => {
    const { left, top } = surface.getBoundingClientRect();
    return { x: event.clientX - left, y: event.clientY - top };
  };

  surface.addEventListener("pointerdown", (event) => {
    if (event.button !== 0) return;
    surface.setPointerCapture(event.pointerId);
    pressed.set(event.pointerId, pointOf(event));
    travelled = pressed.size > 1 ? Infinity : 0;
  });
  surface.addEventListener("pointermove", (event) => {
    const [from, to] = [pressed.get(event.pointerId), pointOf(event)];
    if (!from) return on.point(to);
    const other = [...pressed].find(([id]) => id !== event.pointerId)?.[1];
    pressed.set(event.pointerId, to);
    travelled += Math.hypot(to.x - from.x, to.y - from.y);
    if (travelled < DRAG_PIXELS) return;
    on.point(null);
    on.move((to.x - from.x) / pressed.size, (to.y - from.y) / pressed.size);
    if (!other) return;
    const span = (/** @type {typeof to} */ point) => Math.max(Math.hypot(point.x - other.x, point.y - other.y), 1);
    on.zoom(span(to) / span(from), (to.x + other.x) / 2, (to.y + other.y) / 2);
  });
  surface.addEventListener("pointerup", (event) => {
    const { x, y } = pointOf(event);
    if (pressed.delete(event.pointerId) && travelled < DRAG_PIXELS) on.click(x, y, event.pointerType === "touch");
  });
  surface.addEventListener("pointercancel", (event) => pressed.delete(event.pointerId));
  surface.addEventListener("pointerleave", (event) => event.pointerType === "touch" || on.point(null));
  surface.addEventListener("dblclick", (event) => on.doubleClick(pointOf(event).x, pointOf(event).y));
  surface.addEventListener(
    "wheel",
    (event) => {
      event.preventDefault();
      const { x, y } = pointOf(event);
      // A pinch on a touchpad comes as a wheel with the Control key, in small steps.
      const pixels = event.deltaY * (event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? 1 : 30) * (event.ctrlKey ? 4 : 1);
      on.point(null);
      on.zoom(Math.exp(-Math.max(Math.min(pixels, 300), -300) / 350), x, y);
    },
    { passive: false },
  );
}
