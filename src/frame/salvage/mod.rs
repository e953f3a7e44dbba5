//! Finds the blocks of a damaged file that can be proved right.
//!
//! A block is proved by its checksum, given the one before. That is known from the last block proved, from a header
//! that ends where this one starts, or as the 0 that starts a frame. While all is well, each header says where the
//! next is. After damage, every offset is looked at for [`clues`], and few of them are worth one of the [`trials`].

mod clues;
mod replay;
mod report;
mod short_text;
mod trials;
mod window;

use std::collections::BTreeSet;
use std::io::{self, Read, Seek};

pub use report::{Find, Gap};

use super::checking::checksum_after;
use super::history::Past;
use super::seekable;
use super::workers::Job;
use crate::error::{Error, ErrorKind};
use crate::format::headers::{FAR_START_LEN, START_LEN};
use crate::format::history::Reach;
use crate::format::methods::{STORED, short};
use crate::machine::allocation;
use crate::machine::buffer::Buffer;
use crate::options::Options;
use crate::stream::{Allowance, CHUNK, signature};
use clues::{Candidate, Sight};
use replay::Replay;
use trials::Trials;
use window::Window;

const MAX_ANCHORS: usize = 1 << 14;
/// How many headers may be read ahead in all, to check lengths against their frame's total.
const MAX_STEPS: usize = 1 << 20;

/// Hands all that `input` still holds to `sink`.
pub fn salvage<E: From<io::Error>>(
    input: impl Read + Seek,
    can_seek: bool,
    options: &Options,
    sink: &mut dyn FnMut(Find<'_>) -> Result<(), E>,
) -> Result<(), E> {
    let mut window = Window::new(input, can_seek);
    let head = window.get(0, signature::LONGEST)?;
    if !signature::is_wpk(head) && signature::describe_compressed(head).is_some() {
        return Err(io::Error::from(signature::wrong_format("a .wpk file", head)).into());
    }
    let mut search = Search {
        window,
        trials: Trials::new(options),
        past: Past::new(options, seekable::unpack),
        remembered: 0,
        replay: Replay::default(),
        allowance: Allowance::new(options.max_output),
        sink,
        frame: None,
        in_pieces: false,
        expected: 0,
        gap: None,
        anchors: BTreeSet::new(),
        broken_checksum: 0,
        held: None,
        steps: MAX_STEPS,
    };
    let mut offset = Some(0);
    while let Some(here) = offset {
        search.window.release(search.loose_payload(here).unwrap_or(here));
        offset = allocation::catch(|| search.step(here)).map_err(io::Error::from)??;
    }
    Ok(())
}

/// What is known of the frame that is open.
#[derive(Clone, Copy, Default)]
struct Frame {
    /// After the last block proved.
    checksum: u32,
    /// The plain bytes so far, with those in gaps that are closed; `None` if one had no known length.
    len: Option<u64>,
    last: Option<Candidate>,
}

/// How much speaks for a header, short of decoding its block.
#[derive(Clone, Copy, PartialEq)]
enum Standing {
    /// It stands where one should, or its neighbours bear it out.
    Likely,
    LongShot,
    /// It is a header only once a bit is flipped back.
    Repaired,
}

/// What a block's checksum turns out to run on from.
#[derive(Clone, Copy, PartialEq)]
enum Proof {
    /// The last block that was proved, so nothing is lost between them.
    LastBlock,
    /// The block that is held, which is then proved too.
    HeldBlock,
    FrameStart,
    /// The header of a block that is lost, or nothing, where a piece starts after a gap.
    LostBlock,
}

struct Search<'a, R, E> {
    window: Window<R>,
    trials: Trials,
    /// It has a block that is lost as that decoded, or as zeros. So only the blocks that copy wrong bytes fail too.
    past: Past,
    /// Where the last block that it has ends.
    remembered: u64,
    replay: Replay,
    allowance: Allowance,
    sink: &'a mut dyn FnMut(Find<'_>) -> Result<(), E>,
    frame: Option<Frame>,
    /// Whether the last frame is known to be in pieces.
    in_pieces: bool,
    /// Where the last header that is to be believed puts the next.
    expected: u64,
    /// The one that is open.
    gap: Option<Gap>,
    /// Where each unproved block ends, and the checksum in its header.
    anchors: BTreeSet<(u64, u32)>,
    /// That of the last expected block that failed. If bytes were lost or added in it, the next starts anywhere.
    broken_checksum: u32,
    /// The block that opened the gap, if it decoded, and the checksum that it makes. Should only the checksum in its
    /// header be damaged, the next block proves both.
    held: Option<(Job, u32)>,
    steps: usize,
}

impl<R: Read + Seek, E: From<io::Error>> Search<'_, R, E> {
    /// Deals with what stands at `offset`, and returns where to go on.
    fn step(&mut self, offset: u64) -> Result<Option<u64>, E> {
        let is_expected = offset == self.expected;
        let next = match self.window.look(offset)? {
            Sight::EndOfFile => return self.finish(offset).map(|()| None),
            Sight::FrameStart(reach, in_pieces, next) => {
                self.in_pieces = in_pieces;
                Some(self.open_frame(offset, reach, next)?)
            }
            Sight::FrameEnd(0, _) if self.in_pieces => None,
            Sight::FrameEnd(total, next) if is_expected => self.close_frame(offset, total, next)?,
            Sight::Block(block) if short::is_in_run(block.header.method) => self.try_in_run(&block)?,
            Sight::Block(block) => self.try_block(&block)?,
            Sight::ShortFrame(block) => self.try_short_frame(&block)?,
            Sight::FrameEnd(..) | Sight::Nothing => None,
        };
        match next {
            Some(next) => Ok(Some(next)),
            None if is_expected => self.lose_track(offset),
            None => Ok(Some(self.next_clue(offset + 1)?)),
        }
    }

    fn next_clue(&mut self, mut offset: u64) -> io::Result<u64> {
        // A brief header is looked for only after a block that may be its own.
        let anchor = self.anchors.range((offset, 0)..).next().map(|&(end, _)| end);
        loop {
            let bytes = self.window.get(offset, CHUNK)?;
            match bytes.iter().zip(offset..).position(|(&byte, place)| clues::may_start(byte) || Some(place) == anchor)
            {
                None if !bytes.is_empty() => offset += bytes.len() as u64,
                found => return Ok(offset + found.unwrap_or(0) as u64),
            }
            self.window.release(offset);
        }
    }

    /// Returns where the block at `offset` ends, if it is proved once a bit of its header is flipped back.
    fn repair(&mut self, offset: u64) -> Result<Option<u64>, E> {
        for block in self.window.repairs(offset)? {
            if self.check_memory(&block).is_ok()
                && self.may_be_next(&block)?
                && self.prove(&block, Standing::Repaired)?
            {
                return Ok(Some(block.end()));
            }
        }
        Ok(None)
    }

    /// No header that is to be believed stands where one should.
    fn lose_track(&mut self, offset: u64) -> Result<Option<u64>, E> {
        if let Some(next) = self.repair(offset)? {
            return Ok(Some(next));
        }
        let resume = self.loose_payload(offset).unwrap_or(offset + 1);
        let is_after_frame = self.frame.is_none() && offset > 0 && self.gap.is_none();
        self.open_gap(offset).plain_len = None;
        if is_after_frame {
            let mut end = offset;
            while let bytes @ [0, ..] = self.window.get(end, CHUNK)? {
                end += bytes.iter().take_while(|&&byte| byte == 0).count() as u64;
                self.window.release(end);
            }
            if end > offset {
                return Ok(self.window.get(end, 1)?.first().map(|_| end));
            }
        }
        if self.frame.is_none() {
            self.past.begin_unknown(&mut self.trials.workers).map_err(io::Error::from)?;
        }
        // A stored block may hold a .wpk file, whose blocks are not ours. So the place after one is tried first.
        if let Some(last) = self.frame.and_then(|frame| frame.last).filter(|last| last.method.id == STORED.id)
            && let Sight::Block(next) = self.window.look(offset + clues::stored_size(last.header.plain_len))?
            && self.check_memory(&next).is_ok()
            && self.is_firm(&next)?
        {
            return Ok(Some(next.offset));
        }
        Ok(Some(self.next_clue(resume)?))
    }

    /// The payload of the block that was just proved, if that ends at `offset`. Its checksum does not prove where it
    /// ends, so the next header may lie within it.
    fn loose_payload(&self, offset: u64) -> Option<u64> {
        let last = self.frame?.last.filter(|last| last.end() == offset && last.method.id != STORED.id)?;
        self.gap.is_none().then_some(last.payload)
    }

    fn open_frame(&mut self, offset: u64, reach: Reach, next: u64) -> Result<u64, E> {
        if self.frame.is_some() {
            self.open_gap(offset).plain_len = None;
        }
        self.close_gap(offset)?;
        self.frame = Some(Frame { len: Some(0), ..Frame::default() });
        self.past.begin(reach, &mut self.trials.workers).map_err(io::Error::from)?;
        self.expected = next;
        Ok(self.expected)
    }

    /// The plain bytes of the open frame, up to the expected header.
    fn frame_len(&self) -> Option<u64> {
        Some(self.frame?.len? + self.gap.as_ref().map_or(Some(0), |gap| gap.plain_len)?)
    }

    fn close_frame(&mut self, offset: u64, total: u64, next: u64) -> Result<Option<u64>, E> {
        let is_open = self.frame.is_some() || self.gap.is_some();
        let is_edge = self.window.is_frame_edge(next)?;
        if !self.frame_len().map_or(is_open && total > 0 && is_edge, |len| len == total) {
            return Ok(None);
        }
        // The second block of a frame looks like its end, if its method has become 0.
        if !is_edge && let Some(next) = self.repair(offset)? {
            return Ok(Some(next));
        }
        self.close_gap(offset)?;
        (self.frame, self.expected) = (None, next);
        Ok(Some(next))
    }

    fn finish(&mut self, offset: u64) -> Result<(), E> {
        if self.frame.is_some() || offset == 0 {
            self.open_gap(offset).plain_len = None;
        }
        self.close_gap(offset)
    }

    fn check_memory(&self, block: &Candidate) -> Result<(), Error> {
        self.trials.workers.check(block.header.plain_len, block.method.needs)
    }

    /// Whether it is as long as the last block that was proved.
    fn is_usual(&self, block: &Candidate) -> bool {
        self.frame.and_then(|frame| frame.last).is_some_and(|last| last.header.plain_len == block.header.plain_len)
    }

    /// Whether the header's lengths are borne out by those around it.
    fn is_firm(&mut self, block: &Candidate) -> io::Result<bool> {
        let len = block.header.plain_len;
        let (is_usual, before) = (self.is_usual(block), self.frame_len());
        let ends_frame =
            |total: u64, rest: usize| is_usual || before.is_some_and(|before| before + rest as u64 == total);
        Ok(match self.window.sequel(block)? {
            // In noise, two short lengths agree now and then.
            Sight::Block(next) if next.header.plain_len == len => {
                is_usual || len >= 1 << 14 || block.offset == self.expected
            }
            Sight::Block(last) if last.header.plain_len < len => match self.window.sequel(&last)? {
                Sight::FrameEnd(total, _) => ends_frame(total, len + last.header.plain_len),
                _ => false,
            },
            Sight::FrameEnd(total, _) => ends_frame(total, len),
            _ => false,
        })
    }

    /// Whether the frame's total bears out the length of the expected block, where that can be told. Blocks that end
    /// where the content changes have nothing else to vouch for them.
    fn adds_up(&mut self, block: &Candidate) -> io::Result<Option<bool>> {
        let Some(before) = self.frame_len() else { return Ok(None) };
        Ok(self.window.count_back(block, &mut self.steps)?.map(|counted| counted == before))
    }

    /// Whether something speaks for this as the expected block, and nothing against it.
    fn may_be_next(&mut self, block: &Candidate) -> io::Result<bool> {
        Ok(self.is_firm(block)?
            || matches!(self.window.sequel(block)?, Sight::Block(_)) && self.adds_up(block)? != Some(false))
    }

    /// Returns where the block ends, if it is proved or at least surely there.
    fn try_block(&mut self, block: &Candidate) -> Result<Option<u64>, E> {
        let (Candidate { header, offset, .. }, is_expected) = (*block, block.offset == self.expected);
        while self.anchors.first().is_some_and(|&(end, _)| end < offset) {
            self.anchors.pop_first();
        }
        if let Err(refusal) = self.check_memory(block) {
            // A real block is no damage, and a higher limit mends it.
            let is_real = is_expected && self.gap.is_none() && self.may_be_next(block)?;
            return if is_real { Err(io::Error::from(refusal).into()) } else { Ok(None) };
        }
        let Some(standing) = self.standing(block)? else { return Ok(None) };
        let is_firm = self.is_firm(block)?;
        if self.prove(block, if is_firm { Standing::Likely } else { standing })? {
            return Ok(Some(block.end()));
        }
        if self.anchors.len() < MAX_ANCHORS {
            self.anchors.insert((block.end(), header.checksum));
        }
        if is_expected || is_firm {
            self.broken_checksum = header.checksum;
        }
        if !(is_firm || is_expected && self.adds_up(block)? == Some(true)) {
            return Ok(None);
        }
        if self.past.reach().window > 0 {
            self.remember(block, &Buffer::filled(header.plain_len, 0));
        }
        let gap = self.open_gap(offset);
        gap.plain_len = gap.plain_len.map(|len| len + header.plain_len as u64);
        self.expected = block.end();
        Ok(Some(block.end()))
    }

    /// `None` if nothing speaks for it.
    fn standing(&mut self, block: &Candidate) -> io::Result<Option<Standing>> {
        let is_anchored = self.anchors.first().is_some_and(|&(end, _)| end == block.offset);
        let is_out_of_place = block.header.restarts && !self.in_pieces;
        Ok(match (is_anchored && !is_out_of_place, self.window.sequel(block)?) {
            _ if block.offset == self.expected || self.is_usual(block) => Some(Standing::Likely),
            (false, Sight::Nothing) => None,
            (true, Sight::Nothing) | (false, _) => Some(Standing::LongShot),
            (true, _) => Some(Standing::Likely),
        })
    }

    /// `None` if the file ends within the block.
    fn decode(&mut self, block: &Candidate, runs_ahead: bool) -> io::Result<Option<Job>> {
        let is_in_run = short::is_in_run(block.header.method);
        let Some(mut job) = self.trials.decode(&mut self.window, block, runs_ahead && !is_in_run)? else {
            return Ok(None);
        };
        if is_in_run {
            self.trials.charge(self.replay.prepare(block, &mut self.past.run)?);
        }
        match self.past.complete(&mut job, &mut self.trials.workers) {
            // Further on, what names another dictionary may well be damage.
            Err(error) if error.kind() == ErrorKind::Dictionary && block.offset > START_LEN as u64 => {}
            outcome => outcome?,
        }
        Ok(Some(job))
    }

    /// Decodes the block, and hands it over if it is right.
    fn prove(&mut self, block: &Candidate, standing: Standing) -> Result<bool, E> {
        if !self.trials.can_afford(block, standing != Standing::Likely) || self.replay.lacks_start_of(block) {
            return Ok(false);
        }
        let is_on_track = self.gap.is_none() && standing != Standing::Repaired;
        let Some(job) = self.decode(block, is_on_track)? else { return Ok(false) };
        let proof = self.proof_of(block, &job);
        let is_worth_keeping = proof.is_some() || job.checksum.is_some() && standing != Standing::Repaired;
        if short::is_in_run(block.header.method) && is_worth_keeping {
            self.replay.note(block, &job.input, proof.is_some());
        }
        if proof.is_some() || job.checksum.is_some() && block.offset == self.expected && standing != Standing::Repaired
        {
            self.remember(block, &job.output);
        }
        self.trials.account(block, proof.is_some());
        match (proof, self.frame.filter(|_| is_on_track).and_then(|frame| checksum_after(&job, frame.checksum))) {
            (Some(proof), _) => self.accept(block, job, standing, proof)?,
            (None, Some(checksum)) => self.held = Some((job, checksum)),
            (None, None) => self.trials.workers.discard(job),
        }
        Ok(proof.is_some())
    }

    fn remember(&mut self, block: &Candidate, plain: &[u8]) {
        if std::mem::replace(&mut self.remembered, block.end()) != block.end() {
            self.past.remember(plain);
        }
    }

    fn proof_of(&self, block: &Candidate, job: &Job) -> Option<Proof> {
        let follows = |before: u32| checksum_after(job, before) == Some(block.header.checksum);
        let anchors = self.anchors.range((block.offset, 0)..=(block.offset, u32::MAX)).map(|&(_, checksum)| checksum);
        if block.header.restarts && follows(0) {
            Some(if self.gap.is_none() && self.frame.is_some() { Proof::LastBlock } else { Proof::LostBlock })
        } else if self.frame.is_some_and(|frame| follows(frame.checksum)) {
            Some(Proof::LastBlock)
        } else if self.held.as_ref().is_some_and(|&(_, checksum)| follows(checksum)) {
            Some(Proof::HeldBlock)
        } else if (self.gap.is_some() || self.frame.is_none()) && follows(0) {
            Some(Proof::FrameStart)
        } else {
            (self.gap.is_some() && anchors.chain([self.broken_checksum]).any(follows)).then_some(Proof::LostBlock)
        }
    }

    /// Reports the gap before a block that is proved, and writes the block.
    fn accept(&mut self, block: &Candidate, job: Job, standing: Standing, proof: Proof) -> Result<(), E> {
        let held = self.held.take().filter(|_| proof == Proof::HeldBlock);
        let mut len = match proof {
            Proof::LastBlock | Proof::HeldBlock => {
                self.gap.iter_mut().for_each(|gap| gap.plain_len = Some(0));
                self.frame.and_then(|frame| frame.len)
            }
            Proof::FrameStart => {
                // If no more than a frame's start is damaged, no block was there.
                let (is_between_frames, gap) = (self.frame.is_none(), self.open_gap(block.offset));
                let is_start = [START_LEN, FAR_START_LEN].contains(&((block.offset - gap.coded.start) as usize));
                gap.plain_len = (is_between_frames && is_start).then_some(0);
                Some(0)
            }
            Proof::LostBlock => self.frame_len(),
        };
        if standing == Standing::Repaired {
            self.open_gap(block.offset);
        }
        self.close_gap(if standing == Standing::Repaired { block.payload } else { block.offset })?;
        for job in held.map(|(job, _)| job).into_iter().chain([job]) {
            len = len.map(|len| len + job.output.len() as u64);
            self.write(&job.output)?;
            self.trials.workers.discard(job);
        }
        self.frame = Some(Frame { checksum: block.header.checksum, len, last: Some(*block) });
        (self.expected, self.in_pieces) = (block.end(), self.in_pieces || block.header.restarts);
        Ok(())
    }

    fn write(&mut self, bytes: &[u8]) -> Result<(), E> {
        let granted = self.allowance.grant(bytes.len());
        (self.sink)(Find::Block(&bytes[..granted]))?;
        self.allowance.spend(granted);
        if granted < bytes.len() { Err(io::Error::from(self.allowance.refusal()).into()) } else { Ok(()) }
    }

    fn open_gap(&mut self, offset: u64) -> &mut Gap {
        // Outside a frame, any number of whole ones may be missing.
        let plain_len = self.frame.map(|_| 0);
        self.gap.get_or_insert(Gap { coded: offset..offset, output_offset: self.allowance.spent(), plain_len })
    }

    fn close_gap(&mut self, offset: u64) -> Result<(), E> {
        self.held = None;
        self.anchors.clear();
        self.gap
            .take()
            .map_or(Ok(()), |gap| (self.sink)(Find::Gap(Gap { coded: gap.coded.start.min(offset)..offset, ..gap })))
    }
}
