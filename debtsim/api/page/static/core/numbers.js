// Numbers as people type and read them. The service takes fractions, and people per cent.

export class Mistyped extends Error {}

// Fifteen digits undo the noise of scaling by 100, and lose nothing that was typed.
const tidy = (value) => Number(value.toPrecision(15));

function number(text) {
  const plain = text.trim().replace("−", "-");
  // 1,500 is one and a half in much of the world, so a comma is never guessed at.
  if (plain.includes(",")) throw new Mistyped("Write it with no comma, as 28000 or 2.5.");
  if (!/^[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d{1,2})?$/i.test(plain)) {
    throw new Mistyped("Enter a number, such as 2.5.");
  }
  return Number(plain);
}

// A notation reads typed text into the request's value, and writes that value as text.
// One in per cent has `small`, below which a figure may have been meant as a fraction.
export const TEXT = { read: (text) => text.trim(), write: String };
export const TENOR = { read: (text) => text.replaceAll(" ", "").toUpperCase(), write: String };
export const NUMBER = { read: number, write: String };
export const WHOLE = {
  read(text) {
    if (/^\s*\d{1,15}\s*$/.test(text)) return Number(text);
    throw new Mistyped("Enter a whole number, with digits only.");
  },
  write: String,
};

export function perCent(least = -100, most = 100) {
  return {
    read(text) {
      const value = number(text.replace(/%\s*$/, ""));
      if (value < least || value > most) throw new Mistyped(`Enter ${least}% to ${most}%.`);
      return tidy(value / 100);
    },
    write: (value) => String(tidy(value * 100)),
    small: most < 100 ? 0.25 : 1,
  };
}

/** What to say of 0.052 typed for 5.2%. A % sign after it shows that it was meant. */
export function doubtOf(text, { small = 0 }) {
  const figure = text
    .split(";")
    .map((part) => Number(part.replace("−", "-")))
    .find((value) => value && Math.abs(value) < small);
  return figure ? `This is ${figure}%. For ${tidy(figure * 100)}%, type ${tidy(figure * 100)}.` : "";
}

export const RATE = perCent(-99, 999);
export const SHARE = perCent(0, 100);
/** A yearly change as it is published, which the model takes as a change in logs. */
export const GROWTH = {
  ...RATE,
  read: (text) => Math.log1p(RATE.read(text)),
  write: (value) => String(Number((Math.expm1(value) * 100).toFixed(2))),
};

export function listOf(notation) {
  return {
    ...notation,
    read: (text) => text.replace(/;\s*$/, "").split(";").map(notation.read),
    write: (value) => [value].flat().map(notation.write).join("; "),
  };
}

/** One figure, or several with semicolons between them. */
export function byYear(notation) {
  const list = listOf(notation);
  const read = (text) => (list.read(text).length > 1 ? list.read(text) : list.read(text)[0]);
  return { ...list, read };
}

export const inYear = (value, year) =>
  [value]
    .flat()
    .slice(0, year + 1)
    .at(-1) ?? 0;
export const sum = (values) => values.reduce((total, value) => total + value, 0);
export const UNIT_SIZE = { one: 1, thousand: 1e3, million: 1e6, billion: 1e9 };

export function fixed(value, decimals = 0) {
  if (value === null || value === undefined) return "–";
  const digits = { minimumFractionDigits: decimals, maximumFractionDigits: decimals };
  return value.toLocaleString("en", digits).replace("-", "−");
}

export function percent(value, decimals = 1) {
  return value === null || value === undefined ? "–" : `${fixed(value * 100, decimals)}%`;
}

/** Writes amounts with the decimals that suit the largest of them. */
export function amounts(largest) {
  const decimals = largest >= 1e5 ? 0 : largest >= 100 ? 1 : largest >= 1 ? 2 : 4;
  return (value) => fixed(value, decimals);
}
