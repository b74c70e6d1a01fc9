// Draws the film that ArmView.cs writes, and plays it. Lengths are in m until a view turns them into pixels.
const byId = id => document.getElementById(id);
const film = JSON.parse(byId("film").textContent);
const lastFrame = film.times.length - 1;
const dot = (a, b) => a.reduce((sum, value, i) => sum + value * b[i], 0);
const minus = (a, b) => a.map((value, i) => value - b[i]);
const along = (start, direction, length) => start.map((value, i) => value + length * direction[i]);
const toward = heading => [Math.cos(heading), Math.sin(heading), 0];

function readPose([heading, ...numbers]) {
  const points = Array.from({ length: numbers.length / 3 }, (_, i) => numbers.slice(3 * i, 3 * i + 3));
  return { heading, points, guards: points.slice(film.tip + 1) };
}

const real = film.real.map(readPose);
const commanded = film.commanded?.map(readPose) ?? [];
const distanceOut = point => Math.hypot(...minus(point, film.pivot));
const reach = Math.max(1e-3, ...real.map(pose => Math.max(...pose.points.map(distanceOut))));

/** A wall or a commanded point that is farther out than this does not widen the views. */
const horizon = 1.5 * reach;

function add(parent, tag, attributes = {}, text = "") {
  const element = document.createElementNS(parent.namespaceURI, tag);
  Object.entries(attributes).forEach(([name, value]) => element.setAttribute(name, value));
  element.textContent = text;
  return parent.appendChild(element);
}

/** The part of a convex polygon in which normal · p >= offset, and the two ends of the cut. */
function cut(polygon, normal, offset) {
  const beyond = [];
  const edge = [];
  polygon.forEach((from, i) => {
    const to = polygon[(i + 1) % polygon.length];
    const [start, end] = [dot(normal, from) - offset, dot(normal, to) - offset];
    if (start >= 0) beyond.push(from);
    if (start >= 0 !== end >= 0) {
      edge.push(along(from, minus(to, from), start / (start - end)));
      beyond.push(edge.at(-1));
    }
  });
  return { beyond, edge };
}

/** A projection of the site into one <svg>. A subclass gives its axes, and draws the walls about the pivot. */
class View {
  constructor(svg) {
    this.svg = svg;
    const near = pose => pose.points.filter(point => distanceOut(point) <= horizon).map(point => this.flat(point, pose));
    const points = [this.flat([0, 0, 0], real[0]), ...real.flatMap(near), ...commanded.flatMap(near), ...this.wallPoints()];
    const extreme = pick => [0, 1].map(axis => points.reduce((best, point) => pick(best, point[axis]), points[0][axis]));
    const room = 0.1 * reach + Math.max(0, ...film.radii);
    this.least = extreme(Math.min).map(value => value - room);
    this.most = extreme(Math.max).map(value => value + room);
  }

  /** For each wall in sight, its point nearest to the arm when the arm was nearest to it. */
  wallPoints() {
    return film.walls.filter(wall => wall.closest >= 0 && wall.unit === "m").flatMap(wall => {
      const pose = real[wall.closest];
      const guard = wall.guards[wall.closest];
      const outward = wall.kind === "Plane" ? wall.normal : toward(pose.heading + (wall.kind === "MinRadius" ? Math.PI : 0));
      const point = along(pose.guards[guard], outward, wall.distances[wall.closest] + film.radii[guard]);
      return distanceOut(point) <= horizon ? [this.flat(point, pose)] : [];
    });
  }

  flat(point, pose) {
    const { origin, right, up } = this.axes(pose);
    return [right, up].map(axis => dot(axis, minus(point, origin)));
  }

  pixel([x, y]) {
    return [(x - this.corner[0]) * this.scale, this.height - (y - this.corner[1]) * this.scale];
  }

  path(points) {
    return points.map((point, i) => (i ? "L" : "M") + this.pixel(point).map(value => value.toFixed(1))).join("");
  }

  /** Fits the view to its element, and draws what does not move. */
  resize() {
    ({ width: this.width, height: this.height } = this.svg.getBoundingClientRect());
    const span = minus(this.most, this.least);
    this.scale = Math.min(this.width / span[0], this.height / span[1]) || 1;
    const size = [this.width / this.scale, this.height / this.scale];
    this.corner = along(this.least, minus(span, size), 0.5);
    this.outline = [[0, 0], [size[0], 0], size, [0, size[1]]].map(step => along(this.corner, step, 1));
    this.svg.setAttribute("viewBox", `0 0 ${this.width} ${this.height}`);
    this.svg.replaceChildren();
    this.drawGrid(size);
    const tips = this.showsPath() ? real.map(pose => this.flat(pose.points[film.tip], pose)) : [];
    add(this.svg, "path", { class: "path", d: this.path(tips) });
    this.moving = add(this.svg, "g");
  }

  showsPath() {
    return true;
  }

  drawGrid(size) {
    const least = 44 / this.scale;
    const step = [1, 2, 5, 10].map(factor => factor * 10 ** Math.floor(Math.log10(least))).find(value => value >= least);
    for (const axis of [0, 1]) {
      for (let line = Math.ceil(this.corner[axis] / step); line * step < this.corner[axis] + size[axis]; line++) {
        const [x, y] = this.pixel([line * step, line * step]);
        const d = axis ? `M0,${y}H${this.width}` : `M${x},0V${this.height}`;
        add(this.svg, "path", { class: line ? "grid" : "grid zero", d });
        const place = axis ? { x: 4, y: y - 3 } : { x: x + 3, y: this.height - 5 };
        const fits = axis ? y > 14 && y < this.height - 20 : x > 24 && x < this.width - 24;
        if (fits) add(this.svg, "text", { class: "tick", ...place }, Number((line * step).toPrecision(6)));
      }
    }
  }

  draw(frame) {
    this.moving.replaceChildren();
    this.labels = [];
    const pose = real[frame];
    for (const wall of film.walls.filter(wall => wall.places[frame] !== null)) {
      const draw = wall.kind === "Plane" ? this.drawPlane : wall.unit === "m" ? this.drawRadius : this.drawSlew;
      draw?.call(this, wall, wall.places[frame], pose, pose.guards[wall.guards[frame]]);
    }

    this.drawBase(pose);
    if (commanded[frame]) this.drawArm("commanded", commanded[frame]);
    this.drawArm("real", pose);
    pose.guards.forEach((centre, guard) => {
      const crosses = film.walls.some(wall => wall.unit === "m" && wall.guards[frame] === guard && wall.distances[frame] < 0);
      this.drawDisc(crosses ? "guard crossed" : "guard", this.flat(centre, pose), Math.max(5, film.radii[guard] * this.scale));
    });
    this.drawLabels();
  }

  drawDisc(name, centre, r) {
    const [cx, cy] = this.pixel(centre);
    add(this.moving, "circle", { class: name, cx, cy, r });
  }

  drawBase(pose) {
    const points = [[film.pivot[0], film.pivot[1], 0], film.pivot].map(point => this.flat(point, pose));
    add(this.moving, "path", { class: "base", d: this.path(points) });
  }

  drawArm(name, pose) {
    const points = pose.points.map(point => this.flat(point, pose));
    add(this.moving, "path", { class: name, d: film.links.map(link => this.path(link.map(end => points[end]))).join("") });
    if (name === "real") points.slice(0, film.tip).forEach(joint => this.drawDisc("joint", joint, 2.2));
  }

  drawWall(wall, beyond, edge, labelAt) {
    add(this.moving, "path", { class: "beyond", d: beyond });
    add(this.moving, "path", { class: "wall", d: edge, "data-name": wall.name });
    if (labelAt) this.labels.push({ name: wall.name, at: this.pixel(labelAt) });
  }

  /** The side of a line on which normal · p >= offset, for a normal of unit length. */
  drawHalfPlane(wall, normal, offset) {
    const { beyond, edge } = cut(this.outline, normal, offset);
    const [left, right] = edge.toSorted((a, b) => a[0] - b[0]);

    // A name stands clear of its line, and on a level one toward the right, where the arm seldom is.
    const foot = right && along(left, minus(right, left), 0.5 + 0.38 * Math.abs(normal[1]));
    const pixelsOff = 12 + 3.5 * wall.name.length * Math.abs(normal[0]);
    this.drawWall(wall, this.path(beyond), this.path(edge), foot && along(foot, normal, pixelsOff / this.scale));
  }

  /** Its section with the plane through the guard that is parallel to the picture. A wall that is parallel too has none. */
  drawPlane(wall, offset, pose, guard) {
    const { right, up } = this.axes(pose);
    const normal = [dot(wall.normal, right), dot(wall.normal, up)];
    const length = Math.hypot(...normal);
    const flatOffset = offset - dot(wall.normal, guard) + dot(normal, this.flat(guard, pose));
    if (length > 0.02) this.drawHalfPlane(wall, normal.map(part => part / length), flatOffset / length);
  }

  /** Keeps them inside the picture, and off each other. */
  drawLabels() {
    const placed = [];
    for (const { name, at } of this.labels) {
      const label = add(this.moving, "text", { class: "name" }, name);
      const half = label.getComputedTextLength() / 2 + 6;
      const x = Math.min(Math.max(at[0], half), this.width - half);
      let y = Math.min(Math.max(at[1] + 4, 14), this.height - 20);
      const step = y > this.height / 2 ? -16 : 16;
      while (placed.some(other => Math.abs(other.x - x) < other.half + half && Math.abs(other.y - y) < 15)) y += step;
      placed.push({ x, y, half });
      label.setAttribute("x", x);
      label.setAttribute("y", y);
    }
  }
}

/** Looks at each pose across its own heading, so it shows reach and height. Slew limits do not show in it. */
class SideView extends View {
  axes(pose) {
    return { origin: [film.pivot[0], film.pivot[1], 0], right: toward(pose.heading), up: [0, 0, 1] };
  }

  /** A plane that is not level moves in this view as the arm swings, and the path would seem to cross it. */
  showsPath() {
    return film.walls.every(wall => wall.normal[0] === 0 && wall.normal[1] === 0);
  }

  drawRadius(wall, radius, pose, guard) {
    const aside = dot(toward(pose.heading + Math.PI / 2), minus(guard, film.pivot));
    const half = Math.sqrt(Math.max(0, radius ** 2 - aside ** 2));
    if (wall.kind === "MaxRadius") {
      [1, -1].forEach(side => this.drawHalfPlane(wall, [side, 0], half));
    } else if (half > 0) {
      const [bottom, top] = [this.outline[0][1], this.outline[2][1]];
      const sides = [[[-half, bottom], [-half, top]], [[half, top], [half, bottom]]];
      this.drawWall(wall, this.path(sides.flat()), sides.map(side => this.path(side)).join(""), [0, 0.88 * bottom + 0.12 * top]);
    }
  }
}

class TopView extends View {
  axes() {
    return { origin: [0, 0, 0], right: [1, 0, 0], up: [0, 1, 0] };
  }

  around(heading, radius) {
    return along(film.pivot, toward(heading), radius).slice(0, 2);
  }

  drawRadius(wall, radius) {
    const circle = this.path(Array.from({ length: 121 }, (_, i) => this.around((i * Math.PI) / 60, radius)));
    const outside = wall.kind === "MaxRadius";
    const labelAt = this.around(-Math.PI / 2, outside ? radius + 12 / this.scale : 0.6 * radius);
    this.drawWall(wall, outside ? this.path(this.outline) + circle : circle, circle, labelAt);
  }

  drawSlew(wall, heading) {
    const far = Math.hypot(this.width, this.height) / this.scale + reach;
    const edge = [this.around(0, 0), this.around(heading, far)];
    const wedge = [...edge, this.around(heading + 0.3 * wall.beyond, far)];
    this.drawWall(wall, this.path(wedge), this.path(edge), this.around(heading + 0.15 * wall.beyond, 0.7 * reach));
  }
}

const [slider, playButton, pace] = ["time", "play", "pace"].map(byId);
const views = [new SideView(byId("side")), new TopView(byId("top"))];
const seconds = frame => `${film.times[frame].toFixed(2)} s`;
const distance = (wall, frame) => (wall.distances[frame] === null ? "off" : `${wall.distances[frame].toFixed(3)} ${wall.unit}`);
const readouts = film.walls.map(addReadout);
let request = null;

function addReadout(wall) {
  const card = add(byId("walls"), "li");
  add(card, "span", {}, wall.name);
  const readout = add(card, "b");
  if (wall.closest >= 0) {
    const text = `Closest: ${distance(wall, wall.closest)} at ${seconds(wall.closest)}`;
    const button = add(card, "button", { type: "button", "aria-label": `${text}, to ${wall.name}` }, text);
    button.addEventListener("click", () => seek(wall.closest));
  }
  return readout;
}

function show(frame) {
  slider.value = frame;
  slider.setAttribute("aria-valuetext", seconds(frame));
  byId("clock").textContent = seconds(frame);
  views.forEach(view => view.draw(frame));
  film.walls.forEach((wall, i) => {
    readouts[i].textContent = distance(wall, frame);
    readouts[i].classList.toggle("crossed", wall.distances[frame] < 0);
  });
  for (const cursor of document.querySelectorAll(".cursor")) {
    cursor.setAttribute("transform", `translate(${film.times[frame] * cursor.dataset.pace})`);
  }
}

function pause() {
  cancelAnimationFrame(request);
  request = null;
  playButton.textContent = "Play";
}

function seek(frame) {
  pause();
  show(frame);
}

function play() {
  let time = slider.valueAsNumber < lastFrame ? film.times[slider.valueAsNumber] : 0;
  let before = null;
  const advance = now => {
    time += ((now - (before ?? now)) / 1000) * pace.value;
    before = now;
    const frame = film.times.findLastIndex(start => start <= time);
    if (frame !== slider.valueAsNumber) show(frame);
    if (frame < lastFrame) request = requestAnimationFrame(advance);
    else pause();
  };
  playButton.textContent = "Pause";
  request = requestAnimationFrame(advance);
}

/** An address that ends in #t=12.5 shows that time. */
function followAddress() {
  const time = parseFloat(new URLSearchParams(location.hash.slice(1)).get("t"));
  if (time >= 0) seek(film.times.findLastIndex(start => start <= time));
}

function fit() {
  views.forEach(view => view.resize());
  show(slider.valueAsNumber);
}

const toggle = () => (request === null ? play() : pause());
slider.max = lastFrame;
slider.addEventListener("input", () => seek(slider.valueAsNumber));
slider.addEventListener("keydown", event => {
  if (event.key !== " ") return;
  event.preventDefault();
  toggle();
});
playButton.addEventListener("click", toggle);
window.addEventListener("hashchange", followAddress);
fit();
followAddress();
new ResizeObserver(fit).observe(byId("side"));
