//! The guesses.

use std::collections::HashMap;

use super::Value;
use super::mixed::Mixed;
use super::side::Plan;
use crate::reference::mix;
use crate::reference::range::Range;

/// The chance, and how many flags they have seen.
type Odds = (i64, i64);

fn learn((chance, seen): &mut Odds, flag: bool) {
    *chance += ((if flag { 16 } else { 65_520 } - *chance) * (65_535 / (*seen + 2))) >> 16;
    *seen = (*seen + 1).min(127);
}

#[derive(Default)]
pub struct Guesses {
    pub troubled: bool,
    pub spelled: bool,
    histories: HashMap<[usize; 2], usize>,
    followers: HashMap<u64, (Vec<Value>, usize)>,
    odds: HashMap<[usize; 4], Odds>,
    starters: HashMap<[usize; 2], Odds>,
    failed: Vec<u64>,
}

impl Guesses {
    pub fn offer(
        &mut self,
        stream: &mut Range,
        mixed: &mut Option<Mixed>,
        c: usize,
        plan: &Plan,
        sources: &[Value],
    ) -> Option<Value> {
        let mut refused = Vec::new();
        for (i, &(depth, [first, second])) in plan.guesses.iter().enumerate() {
            let seed = mix(0, (3 * c + i + 1) as u64);
            let key = mix(mix(seed, sources[first].word), sources[second].word) >> 32;
            let mut copy = vec![sources[first].clone()];
            let (values, history) = match depth {
                0 => (&mut copy, self.histories.entry([c, i]).or_insert(1)),
                _ => {
                    let (values, history) = self.followers.entry(key).or_default();
                    (values, history)
                }
            };
            let k = 4 * *history + 2 * usize::from(self.spelled) + usize::from(self.troubled);
            let taken = (0..values.len().min(depth.max(1))).find(|&rank| {
                if refused.iter().rev().take(3).any(|&word| word == values[rank].word) {
                    return false;
                }
                let a = self.odds.entry([c, i, rank, k]).or_insert((32_768, 0));
                let b = self.starters.entry([rank + usize::from(depth > 0), k]).or_insert((32_768, 0));
                if a.1 == 0 {
                    *a = (b.0, b.1.min(2));
                }
                let flag = match mixed {
                    Some(mixed) => mixed.offer(stream, a.0, seed ^ rank as u64, values[rank].word),
                    None => stream.flag(a.0),
                };
                if a.1 < 8 {
                    learn(b, flag);
                }
                learn(a, flag);
                refused.extend((!flag).then_some(values[rank].word));
                flag
            });
            let hit = usize::from(taken == Some(0));
            *history = match *history {
                0 => 1,
                h @ 1..8 => 2 * h + hit,
                h @ 8..15 => 8 + 2 * (h % 4) + hit,
                h => [14, (h + 1).min(23)][hit],
            };
            if let Some(rank) = taken {
                self.troubled = !refused.is_empty();
                values[..=rank].rotate_right(1);
                return Some(values[0].clone());
            }
            self.failed.extend((depth > 0).then_some(key));
        }
        None
    }

    pub fn teach(&mut self, value: &Value, n: usize) {
        for key in &self.failed {
            let values = &mut self.followers.get_mut(key).unwrap().0;
            values.insert(0, value.clone());
            values.truncate(3);
        }
        if !std::mem::take(&mut self.failed).is_empty() && self.followers.len() > 8192 + n / 64 {
            self.followers.clear();
        }
    }
}
