//! Some syntaxes are recognised by a *look* at the next few lines. This decides when to take one.

use super::cutter::Cutter;

/// It keeps failed looks to a small share of the time, and takes none while every line fits a known template.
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
    /// If looks keep finding a syntax that the next lines then break, the pause grows after every so many of them.
    const STREAK: usize = 8;

    #[inline(always)]
    pub(super) fn is_due(&self, cutter: &Cutter<'_>) -> bool {
        self.is_allowed(cutter) && cutter.templates.len() > self.known_templates
    }

    #[inline(always)]
    pub(super) fn is_allowed(&self, cutter: &Cutter<'_>) -> bool {
        cutter.start >= self.next
    }

    /// The text that a look may read. Without a bound, each look at an endless line would read to its end.
    pub(super) fn window<'a>(cutter: &Cutter<'a>) -> &'a [u8] {
        &cutter.text[cutter.start..cutter.text.len().min(cutter.start + 16 * Looks::PAUSE)]
    }

    /// Notes that a look has read `reach` bytes.
    pub(super) fn note(&mut self, cutter: &Cutter<'_>, has_found: bool, reach: usize) {
        self.streak = if cutter.start < self.next + reach { self.streak + 1 } else { 0 };
        let patience = 1 + (self.streak / Looks::STREAK).min(16);
        self.next =
            cutter.start + if has_found { patience * reach } else { Looks::PAUSE + cutter.start.min(64 * reach) };
        self.known_templates = cutter.templates.len();
    }
}
