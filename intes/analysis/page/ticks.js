"use strict";

// Ticks, as [value, text], for the part of an axis that is in view. However far it is zoomed, it keeps several.

const SUPERSCRIPTS = { "-": "⁻", ...[..."⁰¹²³⁴⁵⁶⁷⁸⁹"] };
const wholesBetween = (low, high) => Array.from({ length: Math.floor(high) - Math.ceil(low) + 1 }, (_, i) => Math.ceil(low) + i);
const powerText = (power) => `10${[...String(power)].map((letter) => SUPERSCRIPTS[letter]).join("")}`;

function tickAt(value) {
  const round = Number(value.toPrecision(13));
  return [value, round >= 1e-3 && round < 1e7 ? round.toLocaleString("en", { maximumFractionDigits: 15 }) : round.toExponential()];
}

// Between two powers of ten: whole powers, or else 1, 2 and 5 times those, or else even steps.
function logTicks(low, high) {
  const stride = Math.ceil((high - low) / 10), powers = wholesBetween(low, high).filter((power) => power % stride === 0);
  if (powers.length >= 3) return powers.map((power) => [10 ** power, powerText(power)]);
  const [least, most] = [10 ** low, 10 ** high];
  const round = wholesBetween(low - 1, high).flatMap((power) => [1, 2, 5].map((factor) => factor * 10 ** power));
  const inside = round.filter((value) => value >= least && value <= most);
  if (inside.length >= 3) return inside.map(tickAt);
  const unit = 10 ** Math.floor(Math.log10((most - least) / 3));
  const step = unit * [5, 2, 1].find((factor) => factor === 1 || (most - least) / (factor * unit) >= 3);
  return wholesBetween(least / step, most / step).map((multiple) => tickAt(multiple * step));
}

// The named ones while two are in view. Null leaves a linear axis to plotly.
function ticksWithin([low, high], log, named) {
  const inView = named.filter(([at]) => (log ? Math.log10(at) : at) >= low && (log ? Math.log10(at) : at) <= high);
  if (inView.length > 1) return named;
  return log ? logTicks(low, high) : null;
}

// Zero and infinity have places of their own, at the powers that `log` gives.
function logTicksWithin([low, high], { zero, infinity }) {
  const margin = (high - low) / 20, ends = [[zero, "0"], [infinity, "∞"]].filter(([power]) => power !== null);
  const from = zero === null ? low : Math.max(low, zero + margin), to = infinity === null ? high : Math.min(high, infinity - margin);
  return [...ends.map(([power, text]) => [10 ** power, text]), ...(from < to ? logTicks(from, to) : logTicks(low, high))];
}
