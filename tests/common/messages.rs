//! Seeded messages of a service, and flushed logs.

use std::io::Write;

use fastrand::Rng;
use wordpack::{Dictionary, Options, Writer};

/// Lines of JSON. Those that have `drifted` are of the next year, come from other hosts, and have new keys.
pub fn events(seed: u64, count: usize, drifted: bool) -> Vec<Vec<u8>> {
    let mut random = Rng::with_seed(seed);
    let event = |_| {
        let (year, zone) = if drifted { (2028, "ap-south") } else { (2027, "eu-west") };
        let [month, day, hour, minute, host] = [1..13, 1..29, 0..24, 0..60, 0..12].map(|range| random.u8(range));
        let path = random.choice(["/api/orders", "/api/users/search", "/health", "/static/app.js"]).unwrap();
        let status = random.choice([200, 200, 200, 200, 404, 503]).unwrap();
        let more =
            if drifted { format!(r#","tenant":"t{}","cached":{}"#, random.u8(..), random.bool()) } else { "".into() };
        let start = format!(
            r#"{{"time":"{year}-{month:02}-{day:02}T{hour:02}:{minute:02}Z","host":"{zone}-{host}.example.org""#
        );
        let (id, time) = (random.u32(..), random.u16(1..900));
        format!(r#"{start},"id":"{id:08x}","path":"{path}","status":{status}{more},"milliseconds":{time}}}"#) + "\n"
    };
    (0..count).map(event).map(String::into_bytes).collect()
}

/// The file of a small dictionary for [`events`], and options that have it.
pub fn trained(seed: u64) -> (Vec<u8>, Options) {
    let file = Dictionary::train(events(seed, 400, false), Dictionary::USUAL_SIZE).unwrap();
    let options = Options::default().with_dictionary(&Dictionary::new(&file).unwrap());
    (file, options)
}

/// A whole frame with a flush after each line, and its length after each.
pub fn flushed(lines: &[Vec<u8>], options: &Options) -> (Vec<u8>, Vec<usize>) {
    let mut writer = Writer::compress(Vec::new(), &[], options).unwrap();
    let end_of = |line: &Vec<u8>| writer.write_all(line).and_then(|()| writer.flush()).map(|()| writer.get_ref().len());
    let ends = lines.iter().map(end_of).collect::<Result<_, _>>().unwrap();
    (writer.into_inner().unwrap(), ends)
}
