//! Ranges and `--salvage` on runs of flushed lines, and on joined messages.

use std::io::{self, Cursor};

use wordpack::internal::{Find, salvage};
use wordpack::{Options, compress};

use crate::common::messages::{events, flushed, trained};
use crate::folder::Folder;

/// The numbers of the `lines` that do not come back. All else that comes back is wrong.
fn lost(lines: &[Vec<u8>], damaged: &[u8], options: &Options) -> Vec<usize> {
    let (mut lost, mut next, mut has_gap) = (Vec::new(), 0, false);
    let mut follow = |find: Find<'_>| {
        match find {
            Find::Gap(gap) => has_gap |= gap.plain_len != Some(0),
            Find::Block(bytes) => {
                let found = next + lines[next..].iter().position(|line| line == bytes).unwrap();
                lost.extend(next..found);
                next = found + 1;
            }
        }
        io::Result::Ok(())
    };
    salvage(Cursor::new(damaged), true, options, &mut follow).unwrap();
    lost.extend(next..lines.len());
    assert!(lost.is_empty() || has_gap);
    lost
}

#[test]
fn damage_costs_the_rest_of_its_run_and_no_more() {
    let (lines, options) = (events(1, 16_000, false), Options::default());
    let (coded, ends) = flushed(&lines, &options);
    let second_run = 1 + ends.iter().position(|&end| coded[end] == 16).unwrap();
    assert_eq!(lost(&lines, &coded, &options), []);
    for len in [coded.len(), ends[15_999]] {
        let mut damaged = coded[..len].to_vec();
        damaged[ends[100] - 4] ^= 1;
        assert_eq!(lost(&lines, &damaged, &options), Vec::from_iter(100..second_run));
        damaged[ends[99]..][..512].fill(0);
        let lost = lost(&lines, &damaged, &options);
        assert!(lost[0] == 100 && lost[lost.len() - 1] <= second_run, "{:?}", lost.last());
    }
}

#[test]
fn no_flipped_bit_gives_a_wrong_line_and_one_in_a_header_mostly_costs_nothing() {
    let (lines, (_, options)) = (events(2, 30, false), trained(1));
    let (coded, ends) = flushed(&lines, &options);
    let mut mended = 0;
    for bit in 8 * ends[9]..8 * ends[11] {
        let mut damaged = coded.clone();
        damaged[bit / 8] ^= 1 << (bit % 8);
        let lost = lost(&lines, &damaged, &options);
        assert!(lost.iter().all(|&line| line >= 10), "{bit}");
        mended += usize::from(lost.is_empty() && bit / 8 < ends[9] + 6);
    }
    assert!(mended >= 40, "{mended} of 48");
}

#[test]
fn damage_to_one_of_joined_messages_costs_that_one() {
    let (lines, (_, options)) = (events(3, 5, false), trained(1));
    let messages: Vec<_> = lines.iter().map(|line| compress(line, &[], &options).unwrap()).collect();
    for bit in 0..8 * messages[2].len() {
        let mut damaged = messages.clone();
        damaged[2][bit / 8] ^= 1 << (bit % 8);
        assert!(matches!(lost(&lines, &damaged.concat(), &options)[..], [] | [2]), "{bit}");
    }
}

#[test]
fn a_range_of_a_flushed_log_is_right_from_a_file_and_a_pipe_whatever_has_hit_an_earlier_run() {
    let lines = events(4, 20_000, false);
    let ((mut coded, ends), plain) = (flushed(&lines, &Options::default()), lines.concat());
    coded[ends[50] - 4] ^= 1;
    let folder = Folder::with(&[("log.wpk", &coded), ("growing.wpk", &coded[..ends[19_999]])]);
    for way in ["<log.wpk", "cat log.wpk |"] {
        let part = |range: &str| folder.run(&format!("{way} wordpack -d {range}"));
        assert!(part("--offset 1500000 --length 5000").succeeds() == plain[1_500_000..1_505_000]);
        assert!(part("--offset -1000").succeeds() == plain[plain.len() - 1000..]);
        assert_eq!(part("--offset 500000 --length 9").fails(1, "damaged"), b"");
    }
    let tail = folder.run("wordpack -d --offset -1000 growing.wpk").fails(1, "the file is unfinished");
    assert!(tail == plain[plain.len() - 1000..]);
}
