//! Messages with a dictionary: their size, that each is alone, and what happens with the wrong one.

use wordpack::{Dictionary, ErrorKind, Options, Writer, compress, decompress, plain_len};

use crate::common::messages::{events, trained};
use crate::common::records::{SHAPES, records};
use crate::common::{noise, prose};
use crate::reference;

fn size(messages: &[Vec<u8>], options: &Options) -> usize {
    messages.iter().map(|message| compress(message, &[], options).unwrap().len()).sum()
}

/// Of every kind that a dictionary for events does or does not suit, and on both sides of each limit.
fn assorted() -> Vec<Vec<u8>> {
    let log = events(9, 600, false).concat();
    let mut all = events(2, 5, false);
    all.extend([0, 1, 2, 9, 8192, 8193, 65_536, 65_537].map(|len| log[..len].to_vec()));
    for (seed, len) in (0..).zip([3, 40, 700, 6000, 30_000]) {
        all.extend([noise(seed, len), prose(seed, len), vec![b'a'; len], all[0].repeat(1 + len / 200)]);
        all.extend(SHAPES.map(|shape| records(shape, seed, len, 50)));
    }
    all
}

#[test]
fn a_dictionary_makes_messages_a_quarter_of_their_size_and_still_helps_once_they_have_drifted() {
    let ((_, options), bare) = (trained(1), Options::default());
    let [usual, drifted] = [false, true].map(|drifted| events(2, 200, drifted));
    assert!(4 * size(&usual, &options) < size(&usual, &bare));
    assert!(100 * size(&drifted, &options) < 55 * size(&drifted, &bare));
}

#[test]
fn any_message_is_restored_and_is_at_most_8_bytes_larger_than_without() {
    let empty = Dictionary::train([b""], 100).unwrap();
    for file in [trained(1).0, Dictionary::train([prose(0, 20_000)], 4000).unwrap(), empty] {
        let options = Options::default().with_dictionary(&Dictionary::new(&file).unwrap());
        for message in assorted() {
            let coded = compress(&message, &[], &options).unwrap();
            assert!(coded.len() <= size(std::slice::from_ref(&message), &Options::default()) + 8);
            assert_eq!(plain_len(&coded), Ok(message.len() as u64));
            assert!(decompress(&coded, &[], &options).unwrap() == message);
            assert!(message.len() > 9000 || reference::wpk::decode_with(&coded, &file) == message);
        }
    }
}

#[test]
fn a_reused_coder_gives_the_bytes_of_a_new_one_in_any_order_on_any_thread_and_after_a_failure() {
    let messages = assorted();
    for options in [trained(1).1, Options::default()] {
        let expected: Vec<_> = messages.iter().map(|message| compress(message, &[], &options).unwrap()).collect();
        let work = |seed| {
            let mut encoder = Writer::compress(Vec::new(), &[], &options).unwrap();
            let mut decoder = Writer::decompress(Vec::new(), &[], &options).unwrap();
            let mut random = fastrand::Rng::with_seed(seed);
            for index in (0..200).map(|_| random.usize(..messages.len())) {
                let coded = &expected[index];
                assert!(encoder.code_message(&messages[index]).unwrap() == coded);
                assert!(index % 3 > 0 || decoder.code_message(&coded[..coded.len() - 1]).is_err());
                assert!(decoder.code_message(coded).unwrap() == messages[index]);
            }
        };
        std::thread::scope(|scope| (0..3).for_each(|seed| drop(scope.spawn(move || work(seed)))));
    }
}

#[test]
fn a_missing_or_wrong_dictionary_is_named_and_is_not_called_damage() {
    let (options, other) = (trained(1).1, trained(2).1);
    let coded = compress(&events(3, 1, false)[0], &[], &options).unwrap();
    let wanted = format!("needs the dictionary {:06x}", options.dictionary.unwrap().id());
    for given in [Options::default(), other] {
        let error = decompress(&coded, &[], &given).unwrap_err();
        assert!(error.kind() == ErrorKind::Dictionary && error.to_string().contains(&wanted), "{error}");
    }
}

#[test]
fn every_cut_and_flipped_bit_of_a_message_gives_an_error_or_the_right_bytes() {
    for (options, message) in [trained(1).1, Options::default()].into_iter().zip(events(3, 2, false)) {
        let coded = compress(&message, &[], &options).unwrap();
        for len in 0..coded.len() {
            assert_eq!(decompress(&coded[..len], &[], &options).unwrap_err().kind(), ErrorKind::Truncated, "{len}");
        }
        for bit in 0..8 * coded.len() {
            let mut damaged = coded.clone();
            damaged[bit / 8] ^= 1 << (bit % 8);
            assert!(decompress(&damaged, &[], &options).ok().is_none_or(|plain| plain == message), "{bit}");
            assert!(plain_len(&damaged).ok().is_none_or(|len| len == message.len() as u64), "{bit}");
        }
    }
}

#[test]
fn a_damaged_or_made_up_dictionary_is_refused() {
    let file = Dictionary::train(events(1, 20, false), 300).unwrap();
    for place in 0..file.len() {
        let mut damaged = file.clone();
        damaged[place] ^= 4;
        for bytes in [&damaged, &file[..place]] {
            assert_eq!(Dictionary::new(bytes).unwrap_err().kind(), ErrorKind::Dictionary);
        }
    }
    let is_refused = |seed: &u64| {
        let mut made_up = [&file[..5], &noise(*seed, 2000)].concat();
        made_up.extend(crc32fast::hash(&made_up).to_le_bytes());
        Dictionary::new(&made_up).is_err()
    };
    assert!((0..200).filter(is_refused).count() > 150);
}

#[test]
fn training_keeps_to_its_bound_and_takes_one_log_as_well_as_its_lines() {
    let (lines, messages) = (events(1, 3000, false), events(2, 100, false));
    for max_len in [21, 200, 5000, 20_000] {
        let [of_lines, of_log] =
            [lines.clone(), vec![lines.concat()]].map(|all| Dictionary::train(all, max_len).unwrap());
        assert!(of_lines == of_log && (max_len - max_len.min(100)..=max_len).contains(&of_log.len()));
        let options = Options::default().with_dictionary(&Dictionary::new(&of_log).unwrap());
        assert!(size(&messages, &options) <= size(&messages, &Options::default()));
    }
    assert_eq!(Dictionary::train(&lines, 20).unwrap_err().kind(), ErrorKind::InvalidOptions);
}
