//! Size-prefixed blocks, and Hadoop's envelope.

use lanepack::Error;
use lanepack::lz4::{self, hadoop, size_prefixed};

use crate::allocation::allocated;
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
        assert_eq!(size_prefixed::compress_into(&input, &mut vec![0; ours.len()]), Ok(ours.len()));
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
        assert_eq!(hadoop::compress_into(&input, &mut vec![0; bytes.len()]), Ok(bytes.len()));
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
