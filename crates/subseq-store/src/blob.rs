//! Framed sections that are always read whole.

use crate::Error;
use crate::container::{Container, ContainerWriter, Tag};
use crate::frames::{Content, FrameReader, FrameWriter};

/// The most bytes in a frame.
const FRAME_LEN: usize = 1 << 20;
const ZSTD_LEVEL: i32 = 6;

/// Writes `parts` one after another as the section `tag`. Each starts a new frame.
pub(crate) fn write(tag: Tag, parts: &[&[u8]], out: &mut ContainerWriter) -> Result<(), Error> {
    let mut frames = FrameWriter::new(ZSTD_LEVEL);
    for bytes in parts.iter().flat_map(|part| part.chunks(FRAME_LEN)) {
        frames.push(Content { bytes: bytes.to_vec(), items: bytes.len() as u64 }, out)?;
    }
    frames.finish(tag, out)
}

pub(crate) fn read(container: &Container, tag: Tag) -> Result<Vec<u8>, Error> {
    let mut frames = FrameReader::open(container, tag)?;
    let (mut all, mut bytes): (Vec<u8>, Vec<u8>) = (Vec::new(), Vec::new());
    for frame in 0..frames.frames.len() {
        let len: u64 = frames.frames[frame].items.end - frames.frames[frame].items.start;
        frames.read(frame, len.min(FRAME_LEN as u64) as usize, &mut bytes)?;
        all.extend_from_slice(&bytes);
    }
    Ok(all)
}
