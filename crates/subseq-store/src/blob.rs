//! Framed sections that are always read whole.

use crate::Error;
use crate::container::{Container, ContainerWriter, Tag};
use crate::frames::{self, Content, FrameReader, FrameWriter};

/// The most bytes in a frame.
const FRAME_LEN: usize = 1 << 20;
const ZSTD_LEVEL: i32 = 6;
/// What compressing may take.
const MEMORY: usize = 128 << 20;

/// Writes `parts` one after another as the section `tag`. Each starts a new frame.
pub(crate) fn write(tag: Tag, parts: &[&[u8]], out: &mut ContainerWriter) -> Result<(), Error> {
    let mut frames =
        FrameWriter::new(|zstd, frame, _| frames::zstd(zstd, &frame.bytes, ZSTD_LEVEL), MEMORY);
    for bytes in parts.iter().flat_map(|part| part.chunks(FRAME_LEN)) {
        frames.push(Content { bytes: bytes.to_vec(), items: bytes.len() as u64 }, out)?;
    }
    frames.finish(tag, out)
}

pub(crate) fn read(container: &Container, tag: Tag) -> Result<Vec<u8>, Error> {
    let mut reader = FrameReader::new(container, tag);
    let (mut all, mut bytes): (Vec<u8>, Vec<u8>) = (Vec::new(), Vec::new());
    for frame in frames::index(container, tag)? {
        let len: u64 = frame.items.end - frame.items.start;
        reader.read(&frame, len.min(FRAME_LEN as u64) as usize, &mut bytes)?;
        all.extend_from_slice(&bytes);
    }
    Ok(all)
}
