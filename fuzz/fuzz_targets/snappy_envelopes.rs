#![no_main]

use std::io::Read;

use lanepack::snappy::{self, frame, hadoop, java};

/// Where the first chunk after the stream identifier has its checksum, and where its data starts.
const CHECKSUM: usize = 14;
const DATA: usize = CHECKSUM + 4;

/// Gives a frame's first chunk the checksum of what it decodes to.
fn repair(bytes: &mut [u8]) -> Option<()> {
    let header = u32::from_le_bytes(*bytes.get(CHECKSUM - 4..)?.first_chunk()?);
    let body = bytes.get(DATA..CHECKSUM + (header >> 8) as usize)?;
    let data =
        if header as u8 == 0 { snappy::decompress(body, 1 << 16).ok()? } else { body.to_vec() };
    let fresh = frame::compress(&data).ok()?;
    bytes[CHECKSUM..DATA].copy_from_slice(fresh.get(CHECKSUM..DATA)?);
    Some(())
}

/// The calls and the reader must agree. Evaluates to the decoded bytes, if there are any.
macro_rules! check {
    ($envelope:ident, $bytes:expr) => {{
        let bytes: &[u8] = $bytes;
        let whole = $envelope::decompress(bytes, usize::MAX).ok();
        let (front, back) = bytes.split_at(bytes.len() / 3);
        let mut streamed = Vec::new();
        let read = $envelope::Reader::new(front.chain(back)).read_to_end(&mut streamed);
        assert_eq!(read.ok().map(|_| &streamed), whole.as_ref());
        let mut dst = vec![0; streamed.len()];
        assert_eq!($envelope::decompress_into(bytes, &mut dst).ok().map(|_| dst), whole);
        let compressed = $envelope::compress(bytes).unwrap();
        assert_eq!($envelope::decompress(&compressed, bytes.len()).as_deref(), Ok(bytes));
        whole
    }};
}

lanepack_fuzz::target!(lanepack_fuzz::seeds::snappy_streams(), |input: &[u8]| {
    check!(java, input);
    check!(hadoop, input);
    let mut bytes = input.to_vec();
    if bytes.starts_with(b"\xff") {
        repair(&mut bytes);
    }
    // `snap` refuses some valid streams, such as those with long padding, but must not read one differently.
    let mut theirs = Vec::new();
    if let (Some(ours), Ok(_)) =
        (check!(frame, &bytes), snap::read::FrameDecoder::new(&bytes[..]).read_to_end(&mut theirs))
    {
        assert_eq!(ours, theirs);
    }
});
