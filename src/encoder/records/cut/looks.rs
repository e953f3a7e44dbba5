//! When a syntax that is known by its next few lines should look for itself.

use super::cutter::Cutter;

/// Looking in vain takes a small share of the time, and none while every line is of a known kind.
#[derive(Default)]
pub(super) struct Looks {
    /// No look is taken before this place.
    next: usize,
    /// How many templates there were at the last look.
    known_templates: usize,
    /// How many looks in a row were due as soon as they were allowed.
    streak: usize,
}

impl Looks {
    /// After a look in vain, at least this much is passed before the next.
    const PAUSE: usize = 2 << 10;
    /// Where each look finds what the next lines belie, the pause grows after every so many.
    const STREAK: usize = 8;

    #[inline(always)]
    pub(super) fn is_due(&self, cutter: &Cutter<'_>) -> bool {
        self.is_allowed(cutter) && cutter.templates.len() > self.known_templates
    }

    #[inline(always)]
    pub(super) fn is_allowed(&self, cutter: &Cutter<'_>) -> bool {
        cutter.start >= self.next
    }

    /// What a first look may see. In an endless line it would otherwise go to the end each time.
    pub(super) fn window<'a>(cutter: &Cutter<'a>) -> &'a [u8] {
        &cutter.text[cutter.start..cutter.text.len().min(cutter.start + 16 * Looks::PAUSE)]
    }

    /// A look has gone through `reach` bytes.
    pub(super) fn note(&mut self, cutter: &Cutter<'_>, has_found: bool, reach: usize) {
        self.streak = if cutter.start < self.next + reach { self.streak + 1 } else { 0 };
        let patience = 1 + (self.streak / Looks::STREAK).min(16);
        self.next =
            cutter.start + if has_found { patience * reach } else { Looks::PAUSE + cutter.start.min(64 * reach) };
        self.known_templates = cutter.templates.len();
    }
}
