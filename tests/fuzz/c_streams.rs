//! The streams of the C library. The input is a list of calls, and then the bytes. Those go to a decoder as they are,
//! and through an encoder and back, with buffers of the sizes that the calls name.

#![no_main]

#[allow(dead_code)]
#[path = "../../c/src/buffers.rs"]
mod buffers;
#[allow(dead_code)]
#[path = "../../c/src/shield.rs"]
mod shield;
#[allow(dead_code)]
#[path = "../../c/src/status.rs"]
mod status;
#[allow(dead_code)]
#[path = "../../c/src/stream.rs"]
mod stream;

use buffers::{Input, Output};
use status::Status;
use stream::{Direction, FINISH, Stream};

/// Each call is the input's length, the room, and the action. The last ones take all and finish.
fn run(mut stream: Stream, mut bytes: &[u8], calls: &[[u8; 3]]) -> (Vec<u8>, Status) {
    let mut all = Vec::new();
    let named = calls.iter().map(|&[len, room, action]| (len.into(), room.into(), (action % 2).into()));
    for (len, room, action) in named.chain(std::iter::repeat((usize::MAX, 4096, FINISH))) {
        let (piece, mut buffer) = (bytes[..bytes.len().min(len)].to_vec(), vec![0; room]);
        // SAFETY: both buffers outlive the call.
        let (mut input, mut out) =
            unsafe { (Input::new(piece.as_ptr(), piece.len()), Output::new(buffer.as_mut_ptr(), room)) };
        let status = stream.code(&mut out, &mut input, action).unwrap_or_else(|failure| failure.status);
        assert!(status != Status::Again || out.position() == room);
        all.extend(&buffer[..out.position()]);
        bytes = &bytes[piece.len() - input.rest().ok().expect("it is valid").len()..];
        if status != Status::Again && (status != Status::Ok || action == FINISH) {
            return (all, status);
        }
    }
    unreachable!("the calls never end")
}

libfuzzer_sys::fuzz_target!(|data: &[u8]| {
    let Some((&[count, option, value], rest)) = data.split_first_chunk() else { return };
    let Some((calls, bytes)) = rest.split_at_checked(3 * usize::from(count % 32)) else { return };
    let (calls, [mut encoder, mut decoder]) =
        (calls.as_chunks().0, [Direction::Encode, Direction::Decode].map(Stream::new));
    // The output's limit. The encoder's option is any of the four after it.
    assert!(decoder.set_option(3, 1 << 20).is_ok());
    drop(encoder.set_option((4 + option % 4).into(), u64::from(value) << (option / 16)));
    let (coded, status) = run(encoder, bytes, calls);
    assert!(status == Status::Ok && run(Stream::new(Direction::Decode), &coded, calls) == (bytes.to_vec(), Status::Ok));
    assert!(!matches!(run(decoder, bytes, calls).1, Status::Internal | Status::Usage));
});
