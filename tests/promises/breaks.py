"""What a program written against one outline of the interface would miss in another."""

import re

# Schemas are reached from the other entries, and matched by their place. So a class can be renamed.
_SCHEMA = re.compile(r"((?:\[\]|\{\})*)([A-Z]\w*)")
_WIDER = {"integer": "number"}


def breaks(old, new):
    comparison = _Comparison(old, new)
    for entry in old:
        if entry not in new and not _SCHEMA.fullmatch(entry):
            comparison.found.append(f"{entry}: is gone")
        elif not _SCHEMA.fullmatch(entry):
            comparison.compare(entry, entry, given=False)
    return sorted(set(comparison.found))


class _Comparison:
    def __init__(self, old, new):
        self.old, self.new, self.seen, self.found = old, new, set(), []

    def compare(self, entry, successor, given):
        """`given` is for what debtsim gives, and not what it takes."""
        if (entry, successor, given) in self.seen:
            return
        self.seen.add((entry, successor, given))
        before, after = self.old[entry], self.new[successor]
        for name, now in after.items():
            if now.required and not given and not (name in before and before[name].required):
                self.found.append(f"{entry}, {name}: is newly required")
        for name, was in before.items():
            if name in after:
                faults = self._faults(was, after[name], given or name.startswith("gives"))
            else:
                faults = ["is gone"]
            self.found += [f"{entry}, {name}: {fault}" for fault in faults]

    def _faults(self, was, now, given):
        for form in was.forms:
            if not self._is_kept(form, now.forms, given):
                yield f"has lost {form}"
        if given and any(form.endswith("null") for form in now.forms - was.forms):
            yield "may now be null"
        if not given and was.default not in (None, now.default):
            yield f"its default was {was.default}"

    def _is_kept(self, form, forms, given):
        if schema := _SCHEMA.fullmatch(form):
            holder, entry = schema.groups()
            heirs = [m[2] for m in map(_SCHEMA.fullmatch, sorted(forms)) if m and m[1] == holder]
            if heirs:
                heir = max(heirs, key=lambda heir: self._likeness(entry, heir))
                self.compare(entry, heir, given)
            return bool(heirs)
        holder, kind = re.fullmatch(r"((?:\[\]|\{\})*)(.*)", form).groups()
        wider = "string" if kind.startswith("'") else _WIDER.get(kind)
        return form in forms or (not given and f"{holder}{wider}" in forms)

    def _likeness(self, entry, heir):
        before, after = self.old[entry], self.new[heir]
        same_kind = before.get("kind") == after.get("kind")
        return entry == heir, same_kind, len(before.keys() & after.keys())
