// The parts of the console's form. Each is { node, read }: its element, and a function that gives its part of the spec.

import { asNumber, element, field, numberBox, select, words } from "./dom.js";

const RANGE_KINDS = ["crisp", "interval", "triangular"];
const RANGE_BOXES = ["low", "likely", "high"];

function about(entry, note = "") {
  const details = [entry.unit, note].filter(Boolean).join("; ");
  const hint = element("span", { class: "hint" }, entry.meaning + (details ? ` (${details})` : ""));
  return element("div", {}, element("b", {}, words(entry.name)), hint);
}

const boxesFor = (owner, names, values, placeholders = []) =>
  names.map((name, i) =>
    element("label", {}, name, numberBox(values[i], { "aria-label": `${words(owner)}, ${name}`, placeholder: placeholders[i] })));

const readBoxes = (node) => [...node.querySelectorAll("input")].map((box) => asNumber(box.value));

function shapeAndPoints(value) {
  const points = value?.values instanceof Array ? value.values : [value ?? []].flat();
  if (value?.kind && !RANGE_KINDS.includes(value.kind)) return [value.kind, points];
  if (points.length === 4) return ["trapezoidal", points];
  return ["range", [[], [undefined, points[0]], [points[0], undefined, points[1]], points][points.length]];
}

export function parameterEditor(parameter, value, pointNames) {
  const [shape, points] = shapeAndPoints(value);
  const shapes = ["range", ...parameter.kinds.filter((kind) => !RANGE_KINDS.includes(kind))];
  const kind = select({ "aria-label": `${words(parameter.name)}, shape` }, shapes.map((each) => [each, words(each)]), shape);
  const boxes = element("div", { class: "boxes" });
  const draw = (values) => {
    const isRange = kind.value === "range";
    const names = isRange ? RANGE_BOXES : pointNames[kind.value];
    boxes.replaceChildren(...boxesFor(parameter.name, names, values, isRange ? ["", parameter.default] : []));
  };
  draw(points);
  kind.addEventListener("change", () => draw([]));
  const note = parameter.required ? "" : "optional";
  const node = element("div", { class: "line", "data-pointer": `/parameters/${parameter.name}` }, about(parameter, note), boxes, kind);
  const read = () => {
    const values = readBoxes(boxes);
    if (values.every((each) => each === undefined)) return undefined;
    const filled = values.map((each) => each ?? "");
    if (kind.value !== "range") return { kind: kind.value, values: filled };
    const [low, likely, high] = values;
    if (low === undefined && high === undefined) return likely;
    // A side that is left empty has no spread.
    return likely === undefined ? [filled[0], filled[2]] : [low ?? likely, likely, high ?? likely];
  };
  return { node, read };
}

export function decisionEditor(decision, fixed, bound) {
  const boxes = element("div", { class: "boxes" }, ...boxesFor(decision.name, ["fixed at", "min", "max"], [fixed, bound?.min, bound?.max]));
  const pointers = `/fixed/${decision.name} /bounds/${decision.name}`;
  const read = () => {
    const [held, min, max] = readBoxes(boxes);
    return { fixed: held, bound: min === undefined && max === undefined ? undefined : { min, max } };
  };
  return { node: element("div", { class: "line decision", "data-pointer": pointers }, about(decision), boxes), read };
}

export function optionEditor(option, choice = option.default) {
  const control = select({ title: option.meaning }, option.choices.map((each) => [each, words(each)]), choice);
  return { node: field(words(option.name), `/options/${option.name}`, control), read: () => control.value };
}

// A criterion or a solver: a name, and the settings that go with it.
export function methodEditor(section, methods, given = {}) {
  const name = select({}, methods.map((each) => [each.name, each.title ?? words(each.name)]), given.name ?? methods[0].name);
  const meaning = element("p", { class: "hint" });
  const nameField = field(words(section), `/${section}/name`, name);
  const settings = element("div", { class: "fields" }, nameField);
  const draw = (values) => {
    const method = methods.find((each) => each.name === name.value);
    meaning.textContent = method.meaning;
    while (nameField.nextSibling) nameField.nextSibling.remove();
    for (const setting of method.settings) {
      const attributes = { "data-setting": setting.name, placeholder: setting.default, title: setting.meaning };
      settings.append(field(words(setting.name), `/${section}/${setting.name}`, numberBox(values[setting.name], attributes)));
    }
  };
  draw(given);
  name.addEventListener("change", () => draw({}));
  const read = () => ({
    name: name.value || undefined,
    ...Object.fromEntries([...settings.querySelectorAll("input")].map((box) => [box.dataset.setting, asNumber(box.value)])),
  });
  return { node: element("div", {}, settings, meaning), read };
}

// A comma between digits may be a decimal or thousands mark. "2,5" and "1,500" stay whole, and so are refused.
const splitSteps = (text) => text.split(/[\s;]+|,(?!\d)/).filter(Boolean);

export function axisEditor(names, axis = {}) {
  const name = select({}, names.map((each) => [each, words(each)]), axis.name);
  const kind = select({}, [["values", "Values"], ["percent", "% changes"]], axis.percent ? "percent" : "values");
  const steps = element("input", { value: (axis.percent ?? axis.values ?? []).join(", "), placeholder: "2.5, 3, 3.5" });
  const remove = element("button", { type: "button" }, "Remove");
  const node = element("div", { class: "fields axis" }, field("Vary", "", name), field("By", "", kind), field("Steps", "", steps), remove);
  remove.addEventListener("click", () => node.remove());
  const read = () => ({ name: name.value, [kind.value]: splitSteps(steps.value).map(asNumber) });
  return { node, read };
}
