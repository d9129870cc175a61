// The draft's portfolio. Whatever was assumed for one debt is dropped when another takes its place.

import { getOnce } from "../core/api.js";
import { UNIT_SIZE } from "../core/numbers.js";
import { draft, replaceDraft, save } from "./store.js";

/** A source is `{kind, name, version}`, whose kind is "saved", "example" or "run". */
export const bookAt = ({ kind, name, version }) =>
  getOnce(`page/books/${kind}/${name}`, { version });

async function summaryOf(source, title) {
  const { content, indicators } = await bookAt(source);
  return {
    source,
    title,
    as_of: content.as_of,
    currency: content.currency,
    size: indicators.total * UNIT_SIZE[content.unit],
    foreign: Object.keys(content.exchange_rates ?? {}),
  };
}

// Countries share currencies, so the size of the debt must agree too.
function isSameBorrower(one, other, factor) {
  const near = one.size <= other.size * factor && other.size <= one.size * factor;
  return one.currency === other.currency && near;
}

/** Whether an economy that was set up for one of them suits the other. */
export const isSameDebt = (one, other) =>
  one.as_of === other.as_of && isSameBorrower(one, other, 1.05);

export async function chooseBook(source, title) {
  const book = await summaryOf(source, title);
  const { book: old, economy } = draft.page;
  if (!old || !isSameBorrower(old, book, 1.5)) {
    const unit = book.size >= 1e10 ? "billion" : "million";
    replaceDraft(
      { currency: book.currency, unit },
      { cleared: economy && "the economy, instruments and strategies" },
    );
  } else if (economy && !isSameDebt(economy.book, book)) {
    delete draft.model;
    Object.assign(draft.page, { economy: null, cleared: "the economy and today’s curve" });
  }
  Object.assign(draft.page, { book, lastRun: null });
  draft.as_of = book.as_of;
  save();
}

/** A run's own copy, or the saved one with its warnings if the run took that unchanged. */
export async function bookOfRun(id, input) {
  const copy = { kind: "run", name: id };
  if (input) {
    const saved = { kind: "saved", name: input.name, version: input.version };
    if (marks(await bookAt(saved)) === marks(await bookAt(copy))) {
      return summaryOf(saved, `${input.name}, version ${input.version}`);
    }
  }
  return summaryOf(copy, "That of an earlier run");
}

/** What a request can change beside a reference, whatever the unit. */
function marks({ content, indicators: { cash, redemption_profile, counts_by_kind } }) {
  const amounts = [cash, ...redemption_profile].map((amount) =>
    (amount * UNIT_SIZE[content.unit]).toPrecision(9),
  );
  return JSON.stringify([amounts, counts_by_kind, content.exchange_rates ?? {}]);
}
