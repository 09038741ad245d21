//! Size-prefixed blocks, Hadoop's envelope and Parquet's pages.

use lanepack::Error;
use lanepack::lz4::{self, frame, hadoop, parquet_legacy, size_prefixed};

use crate::allocator::allocated;
use crate::data::{self, Random};
use crate::lz4_block::inputs;

#[test]
fn size_prefixed_blocks_agree_with_lz4_flex() {
    for input in inputs() {
        let ours = size_prefixed::compress(&input).unwrap();
        assert!(lz4_flex::decompress_size_prepended(&ours).unwrap() == input);
        assert!(
            size_prefixed::decompress(&lz4_flex::compress_prepend_size(&input), input.len())
                .unwrap()
                == input
        );
        let mut written = vec![0xee; ours.len()];
        assert_eq!(size_prefixed::compress_into(&input, &mut written), Ok(ours.len()));
        assert!(written == ours);
        let mut dst = vec![0xee; input.len() + 70];
        assert_eq!(size_prefixed::decompress_into(&ours, &mut dst), Ok(input.len()));
        assert!(dst == [input, vec![0xee; 70]].concat());
    }
}

#[test]
fn a_false_size_prefix_is_refused() {
    assert_eq!(size_prefixed::decompress(b"\x03\0\0", 9), Err(Error::Truncated));
    assert_eq!(
        size_prefixed::decompress(b"\x04\0\0\0\x30abc", 9),
        Err(Error::LengthMismatch { expected: 4, actual: 3 })
    );
    assert!(matches!(
        size_prefixed::decompress(b"\x02\0\0\0\x30abc", 9),
        Err(Error::Corrupt { .. })
    ));
    assert_eq!(
        size_prefixed::decompress(b"\x03\0\0\0\x30abc", 2),
        Err(Error::LimitExceeded { claimed: 3, limit: 2 })
    );
    assert_eq!(
        size_prefixed::decompress_into(b"\x03\0\0\0\x30abc", &mut [0; 2]),
        Err(Error::OutputTooSmall { capacity: 2 })
    );
    assert_eq!(
        allocated(|| assert!(
            size_prefixed::decompress(b"\xff\xff\xff\x7f\x30abc", usize::MAX).is_err()
        )),
        0
    );
}

#[test]
fn hadoop_round_trips() {
    for input in inputs().into_iter().chain([Random(1).bytes(600_000)]) {
        let bytes = hadoop::compress(&input).unwrap();
        assert!(hadoop::decompress(&bytes, input.len()).unwrap() == input);
        let mut written = vec![0xee; bytes.len()];
        assert_eq!(hadoop::compress_into(&input, &mut written), Ok(bytes.len()));
        assert!(written == bytes);
        let mut dst = vec![0; input.len()];
        assert_eq!(hadoop::decompress_into(&bytes, &mut dst), Ok(input.len()));
        assert!(dst == input);
    }
    for empty in [vec![0; 4], hadoop::compress(b"").unwrap()] {
        let parts = [
            &empty[..],
            &hadoop::compress(b"a").unwrap(),
            &empty,
            &hadoop::compress(b"bc").unwrap(),
            &empty,
        ];
        assert_eq!(hadoop::decompress(&parts.concat(), 3).unwrap(), b"abc");
    }
}

#[test]
fn a_hadoop_group_may_hold_several_blocks() {
    let text = data::prose(900);
    let sized = |part: &[u8]| {
        lz4::compress(part)
            .map(|block| [&(block.len() as u32).to_be_bytes()[..], &block].concat())
            .unwrap()
    };
    let group = |claimed: u32| {
        [claimed.to_be_bytes().to_vec(), sized(&text[..400]), sized(&text[400..])].concat()
    };
    assert_eq!(hadoop::decompress(&group(900).repeat(2), 1800), Ok(text.repeat(2)));
    assert_eq!(
        hadoop::decompress(&group(900), 899),
        Err(Error::LimitExceeded { claimed: 900, limit: 899 })
    );
    assert_eq!(
        hadoop::decompress_into(&group(900), &mut [0; 899]),
        Err(Error::OutputTooSmall { capacity: 899 })
    );
    assert!(matches!(hadoop::decompress(&group(899), 999), Err(Error::Corrupt { .. })));
    assert!(
        allocated(|| assert_eq!(
            hadoop::decompress(&group(u32::MAX >> 1), usize::MAX),
            Err(Error::Truncated)
        )) < 50_000
    );
    assert!(
        (1..group(900).len())
            .all(|cut| hadoop::decompress(&group(900)[..cut], 999) == Err(Error::Truncated))
    );
}

#[test]
fn every_envelope_gives_the_same_bytes_in_each_shape_of_call() {
    macro_rules! check {
        ($($envelope:ident),*) => {$(
            for input in inputs().into_iter().step_by(5) {
                let bytes = $envelope::compress(&input).unwrap();
                assert!(bytes.len() <= $envelope::max_compressed_len(input.len()));

                let mut appended = b"before".to_vec();
                assert_eq!($envelope::compress_append(&input, &mut appended), Ok(bytes.len()));
                assert!(appended == [b"before", &bytes[..]].concat());

                let mut exact = vec![0; bytes.len()];
                assert_eq!($envelope::compress_into(&input, &mut exact), Ok(bytes.len()));
                assert!(exact == bytes);
                let capacity = bytes.len() - 1;
                assert_eq!($envelope::compress_into(&input, &mut exact[1..]), Err(Error::OutputTooSmall { capacity }));

                let mut decoded = b"before".to_vec();
                if let Some(limit) = input.len().checked_sub(1) {
                    let refused = $envelope::decompress_append(&bytes, limit, &mut decoded);
                    assert!(matches!(refused, Err(Error::LimitExceeded { .. })));
                    assert!($envelope::decompress_append(&bytes[..capacity], usize::MAX, &mut decoded).is_err());
                    assert_eq!(decoded, b"before");
                }
                assert_eq!($envelope::decompress_append(&bytes, input.len(), &mut decoded), Ok(input.len()));
                assert!(decoded == [b"before", &input[..]].concat());
            }
        )*};
    }
    check!(lz4, frame, hadoop, parquet_legacy, size_prefixed);
}

/// Hadoop's buffer has 256 KiB, and the `parquet` crate stops at a group unless more bytes follow than its block has.
#[test]
fn a_parquet_page_has_groups_that_every_reader_takes() {
    let mut random = Random(1);
    let mut pages = vec![vec![], data::logs(261_000), vec![0; 262_145], random.bytes(800_000)];
    for _ in 0..12 {
        let part = |_| match (random.below(3), random.below(300_000)) {
            (0, len) => random.bytes(len),
            (1, len) => data::logs(len),
            (_, len) => vec![0; len],
        };
        pages.push((0..4).flat_map(part).chain([0; 262_000]).collect());
    }
    for page in pages {
        let bytes = parquet_legacy::compress(&page).unwrap();
        let mut rest = &bytes[..];
        let mut decoded = Vec::new();
        while let Some(header) = rest.split_off(..8) {
            let [len, size] = [0, 4]
                .map(|at| u32::from_be_bytes(header[at..at + 4].try_into().unwrap()) as usize);
            let block = rest.split_off(..size).unwrap();
            assert!(len.max(size) <= 256 << 10 && (rest.is_empty() || rest.len() > size));
            assert_eq!(lz4::decompress_append(block, len, &mut decoded), Ok(len));
        }
        assert!(decoded == page);
        let too_small = parquet_legacy::compress_into(&page, &mut vec![0; bytes.len() - 1]);
        assert!(matches!(too_small, Err(Error::OutputTooSmall { .. })));
    }
}

#[test]
fn a_parquet_page_may_be_a_bare_block_or_a_frame() {
    for page in inputs() {
        for bytes in [hadoop::compress(&page), lz4::compress(&page), frame::compress(&page)] {
            let bytes = bytes.unwrap();
            assert!(parquet_legacy::decompress(&bytes, page.len()).unwrap() == page);
            assert!(parquet_legacy::decompress(&bytes, usize::MAX).unwrap() == page);
            let mut dst = vec![0; page.len()];
            assert_eq!(parquet_legacy::decompress_into(&bytes, &mut dst), Ok(page.len()));
            assert!(dst == page);
        }
    }
    let mut damaged = frame::compress(b"abc").unwrap();
    damaged[12] ^= 1;
    assert_eq!(parquet_legacy::decompress(&damaged, 3), Err(Error::ChecksumMismatch));
    assert_eq!(parquet_legacy::decompress(b"\x10a\0\0\0", 9), Err(Error::ZeroOffset));
}
