//! LZ4 frames.

use std::io::{BufRead, ErrorKind, Read, Write};
use std::process::Command;

use lanepack::lz4::frame::{self, BlockSize, Decoder, Encoder, Reader, Writer};
use lanepack::lz4::{self, Compressor};
use lanepack::{Error, Isa};

use crate::allocator::allocated;
use crate::data::{self, Random};
use crate::helpers::{check_hashes, corpus, damaged, vector};
use crate::liblz4_frame::{self, Preferences};
use crate::streams::{Fitful, patiently, read_all, read_bytewise, write_patiently};

const BLOCK: usize = 64 << 10;

/// Text, noise that is stored, and a run, over several blocks.
fn mixed() -> Vec<u8> {
    [data::logs(300_000), Random(1).bytes(140_000), vec![0; 70_000], data::prose(90_000)].concat()
}

fn skippable(nibble: u8, payload: &[u8]) -> Vec<u8> {
    [&[0x50 | nibble, 0x2a, 0x4d, 0x18][..], &(payload.len() as u32).to_le_bytes(), payload]
        .concat()
}

pub fn legacy(text: &[u8]) -> Vec<u8> {
    let block = lz4::compress(text).unwrap();
    [&[0x02, 0x21, 0x4c, 0x18][..], &(block.len() as u32).to_le_bytes(), &block].concat()
}

/// Decodes in every way, and returns the outcome that they must all have.
pub fn decode(bytes: &[u8], decoder: &Decoder) -> lanepack::Result<Vec<u8>> {
    let outcome = decoder.clone().with_isa(Isa::SCALAR).decompress(bytes, usize::MAX);
    assert!(read_all(Reader::with_decoder(bytes, decoder.clone())) == outcome);
    for spare in [0, 4 << 20].into_iter().take(if bytes.len() > 5000 { 2 } else { 1 }) {
        let mut dst = vec![0; outcome.as_ref().map_or(700_000, Vec::len) + spare];
        assert!(
            decoder.clone().decompress_into(bytes, &mut dst).map(|len| dst[..len].to_vec())
                == outcome
        );
    }
    outcome
}

#[test]
fn every_setting_agrees_with_liblz4_in_both_directions() {
    let text = mixed();
    for settings in 0..128u32 {
        let on = |bit: u32| settings >> bit & 1;
        let size = settings % 4;
        let input = &text[..[text.len(), 200_000, 99][(settings / 4 % 3) as usize]];
        let dictionary = &text[9..9 + 70_000 * on(6) as usize];
        let decoder = if on(6) == 1 {
            Decoder::new().with_dictionary_for(settings, dictionary)
        } else {
            Decoder::new()
        };
        let level = 3 * u8::from(settings % 5 == 0);
        let preferences = Preferences {
            block_size: 4 + size,
            independent: on(2),
            content_checksum: on(3),
            block_checksums: on(4),
            content_size: on(5).into(),
            dictionary_id: on(6) * settings,
            level: level.into(),
            ..Preferences::default()
        };
        assert!(
            decode(&liblz4_frame::compress(input, dictionary, &preferences), &decoder).unwrap()
                == input,
            "{preferences:?}"
        );

        let mut encoder = Encoder::new()
            .with_block_size(
                [BlockSize::Kib64, BlockSize::Kib256, BlockSize::Mib1, BlockSize::Mib4]
                    [size as usize],
            )
            .with_linked_blocks(on(2) == 0)
            .with_content_checksum(on(3) == 1)
            .with_block_checksums(on(4) == 1)
            .with_compressor(Compressor::new().with_level(level).with_dictionary(dictionary));
        encoder = if on(5) == 1 { encoder.with_content_size(input.len() as u64) } else { encoder };
        encoder = if on(6) == 1 { encoder.with_dictionary_id(settings) } else { encoder };
        let whole = encoder.compress(input).unwrap();
        assert!(encoder.compress(input).unwrap() == whole, "an encoder can be used again");
        let mut writer = Writer::with_encoder(Vec::new(), encoder);
        for part in
            input.chunks(input.len() / 3 + 7).flat_map(|third| third.chunks(third.len().max(6) - 5))
        {
            writer.write_all(part).and_then(|()| writer.flush()).unwrap();
        }
        for bytes in [whole, writer.finish().unwrap()] {
            let mut theirs = vec![0; input.len()];
            assert_eq!(
                liblz4_frame::Decoder::new().decompress_into(&bytes, dictionary, &mut theirs),
                Some(input.len()),
                "{preferences:?}"
            );
            assert!(
                theirs == input
                    && decoder.clone().decompress(&bytes, input.len()).unwrap() == input
            );
        }
    }
}

#[test]
fn linked_blocks_use_their_history() {
    let text = Random(2).bytes(40_000).repeat(20);
    assert!(Encoder::new().with_linked_blocks(true).compress(&text).unwrap().len() < 50_000);
}

#[test]
fn noise_is_stored() {
    assert_eq!(
        frame::compress(&Random(3).bytes(2 * BLOCK)).unwrap().len(),
        7 + 2 * (4 + BLOCK) + 8
    );
}

#[test]
fn frames_of_every_kind_follow_each_other_on_a_pipe() {
    let text = data::prose(70_000);
    let parts = [
        skippable(0, b""),
        frame::compress(&text).unwrap(),
        skippable(15, &text),
        legacy(b"old "),
        legacy(b"older "),
        frame::compress(b"").unwrap(),
        frame::compress(b"end").unwrap(),
        legacy(b"!"),
    ];
    let bytes = parts.concat();
    let expected = [&text[..], b"old older end!"].concat();
    assert!(decode(&bytes, &Decoder::new()).unwrap() == expected);
    assert!(read_bytewise(Reader::new(Fitful::new(&bytes[..]))) == expected);
    assert_eq!(
        decode(&[&parts[6][..], b"junk"].concat(), &Decoder::new()),
        Err(Error::WrongFormat { expected: "an LZ4 frame" })
    );
}

#[test]
fn the_push_decoder_stops_at_a_frames_end() {
    let bytes = frame::compress(b"abc").unwrap();
    let mut decoder = Decoder::new();
    let progress = decoder.decode(&[&bytes[..], b"other data"].concat(), &mut [0; 9]).unwrap();
    assert_eq!((progress.consumed, progress.written, decoder.finish()), (bytes.len(), 3, Ok(())));
}

#[test]
fn a_single_frame_leaves_what_follows_unread() {
    let frame = Encoder::new().with_content_size(3).compress(b"abc").unwrap();
    let bytes = [&skippable(0, b"note")[..], &frame, b"other data"].concat();
    let mut reader = Reader::new(&bytes[..]).single_frame();
    assert_eq!(read_all(&mut reader).unwrap(), b"abc");
    assert_eq!(
        (reader.decoder().content_size(), reader.decoder().dictionary_id()),
        (Some(3), None)
    );
    assert_eq!(reader.into_inner(), b"other data");
}

#[test]
fn linked_blocks_decode_into_any_pieces_of_output() {
    let text = data::prose(900_000);
    let mut random = Random(5);
    let mut writer = Writer::with_encoder(Vec::new(), Encoder::new().with_linked_blocks(true));
    text.chunks(100_000)
        .flat_map(|part| [&part[..20], &part[20..300], &part[300..]])
        .for_each(|part| writer.write_all(part).and_then(|()| writer.flush()).unwrap());
    let bytes = writer.finish().unwrap();
    for _ in 0..30 {
        let mut decoder = Decoder::new();
        let mut rest = &bytes[..];
        let mut decoded = Vec::new();
        while decoder.finish().is_err() {
            let mut output = vec![0xee; random.below(500_000)];
            let progress = decoder
                .decode(&rest[..rest.len().min(random.below(300_000))], &mut output)
                .unwrap();
            rest = &rest[progress.consumed..];
            decoded.extend_from_slice(&output[..progress.written]);
        }
        assert!(decoded == text);
    }
}

#[test]
fn an_empty_stored_block_is_not_the_end() {
    for checksums in [false, true] {
        let bytes = Encoder::new().with_block_checksums(checksums).compress(b"abc").unwrap();
        let empty = &[0, 0, 0, 0x80, 0x05, 0x5d, 0xcc, 0x02][..if checksums { 8 } else { 4 }];
        assert_eq!(
            decode(&[&bytes[..7], empty, &bytes[7..]].concat(), &Decoder::new()).unwrap(),
            b"abc"
        );
    }
}

#[test]
fn a_stream_cut_anywhere_is_an_error() {
    for checksums in [false, true] {
        let mut writer = Writer::with_encoder(
            Vec::new(),
            Encoder::new().with_block_checksums(checksums).with_content_checksum(checksums),
        );
        data::logs(600)
            .chunks(200)
            .for_each(|part| writer.write_all(part).and_then(|()| writer.flush()).unwrap());
        let whole = writer.finish().unwrap();
        let before = frame::compress(b"first").unwrap();
        for bytes in [whole, skippable(1, b"payload"), legacy(b"abc")] {
            // A legacy frame has no end mark, so its magic number alone is a whole one.
            for cut in (0..bytes.len()).filter(|&cut| cut != 4 || bytes[0] != 2) {
                assert_eq!(
                    decode(&bytes[..cut], &Decoder::new()),
                    Err(Error::Truncated),
                    "cut at {cut}"
                );
                assert_eq!(
                    frame::decompress(&[&before, &bytes[..cut]].concat(), 999).is_ok(),
                    cut == 0
                );
            }
        }
    }
    assert_eq!(Reader::new(&b""[..]).fill_buf().unwrap_err().kind(), ErrorKind::UnexpectedEof);
}

#[test]
fn any_changed_bit_is_caught_and_stays_an_error() {
    let bytes = Encoder::new()
        .with_block_checksums(true)
        .with_content_size(300)
        .compress(&data::logs(300))
        .unwrap();
    for bit in 0..8 * bytes.len() {
        let mut bad = bytes.clone();
        bad[bit / 8] ^= 1 << (bit % 8);
        let mut reader = Reader::new(&bad[..]);
        let error = read_all(&mut reader).unwrap_err();
        assert_eq!(read_all(reader), Err(error));
    }
}

#[test]
fn damage_without_checksums_has_one_outcome() {
    let mut random = Random(4);
    for linked in [false, true] {
        let bytes = Encoder::new()
            .with_content_checksum(false)
            .with_linked_blocks(linked)
            .compress(&data::runs(2 * BLOCK + 9, 5))
            .unwrap();
        assert!(
            (0..150)
                .filter(|_| decode(&damaged(&bytes, &mut random), &Decoder::new()).is_err())
                .count()
                > 30
        );
    }
}

#[test]
fn finishing_an_empty_or_flushed_writer_adds_no_junk() {
    let empty = [0x04, 0x22, 0x4d, 0x18, 0x64, 0x40, 0xa7, 0, 0, 0, 0, 0x05, 0x5d, 0xcc, 0x02];
    assert_eq!(
        (Writer::new(Vec::new()).finish().unwrap(), frame::compress(b"").unwrap()),
        (empty.to_vec(), empty.to_vec())
    );
    for text in [vec![], b"abc".to_vec(), data::logs(BLOCK)] {
        let mut writer = Writer::new(Vec::new());
        writer
            .write_all(&text)
            .and_then(|()| writer.flush())
            .and_then(|()| writer.flush())
            .and_then(|()| writer.try_finish())
            .unwrap();
        assert_eq!(writer.write(b"late").unwrap_err().kind(), ErrorKind::InvalidInput);
        assert_eq!(writer.finish().unwrap(), frame::compress(&text).unwrap());
    }
}

#[test]
fn a_writer_ends_a_frame_and_goes_on() {
    let texts = [data::logs(2 * BLOCK + 5), vec![], data::logs(300), data::prose(BLOCK)];
    for linked in [false, true] {
        let compressor = Compressor::new().with_dictionary(&texts[2]);
        let mut encoder = Encoder::new().with_compressor(compressor).with_linked_blocks(linked);
        let mut writer = Writer::with_encoder(Fitful::new(Vec::new()), encoder.clone());
        for text in &texts {
            write_patiently(&mut writer, text);
            patiently(|| writer.end_frame());
            assert!(std::mem::take(&mut writer.get_mut().inner) == encoder.compress(text).unwrap());
        }
        patiently(|| writer.flush());
        patiently(|| writer.try_finish());
        assert_eq!(writer.get_ref().inner, []);
        assert_eq!(writer.end_frame().unwrap_err().kind(), ErrorKind::InvalidInput);
    }
}

#[test]
fn later_frames_reuse_the_writers_buffers() {
    let text = data::logs(BLOCK + 5000);
    let mut writer = Writer::new(std::io::sink());
    let mut one_frame = || writer.write_all(&text).and_then(|()| writer.end_frame()).unwrap();
    one_frame();
    assert_eq!(allocated(one_frame), 0);
}

#[test]
fn a_dropped_writer_never_looks_complete() {
    for (len, flush) in [(1, false), (BLOCK, false), (9, true)] {
        let mut bytes = frame::compress(b"an earlier frame").unwrap();
        let mut writer = Writer::new(&mut bytes);
        writer
            .write_all(&vec![7; len])
            .and_then(|()| if flush { writer.flush() } else { Ok(()) })
            .unwrap();
        drop(writer);
        let mut decoded = Vec::new();
        assert_eq!(
            Reader::new(&bytes[..]).read_to_end(&mut decoded).unwrap_err().kind(),
            ErrorKind::UnexpectedEof
        );
        assert_eq!(decoded.len(), 16 + if flush { len } else { 0 });
    }
}

#[test]
fn short_and_failing_calls_lose_nothing() {
    let text = data::logs(3 * BLOCK + 5);
    let mut writer = Writer::new(Fitful::new(Vec::new()));
    write_patiently(&mut writer, &text);
    patiently(|| writer.try_finish());
    let bytes = &writer.get_ref().inner;
    assert!(*bytes == frame::compress(&text).unwrap());
    assert!(read_bytewise(Reader::new(Fitful::new(&bytes[..]))) == text);
}

#[test]
fn a_character_across_two_blocks_survives() {
    let text = "a".repeat(BLOCK - 1) + "€\nend";
    let bytes = frame::compress(text.as_bytes()).unwrap();
    let mut decoded = String::new();
    Reader::new(&bytes[..]).read_to_string(&mut decoded).unwrap();
    assert!(
        decoded == text && Reader::new(&bytes[..]).lines().map(Result::unwrap).eq(text.lines())
    );
}

#[test]
fn tiny_dictionaries_work() {
    let text = b"abcabcabcabcabcabcabcabcabc";
    for (len, linked) in (0..=3).flat_map(|len| [(len, false), (len, true)]) {
        let bytes = Encoder::new()
            .with_linked_blocks(linked)
            .with_compressor(Compressor::new().with_dictionary(&text[..len]))
            .with_dictionary_id(1)
            .compress(text)
            .unwrap();
        assert_eq!(decode(&bytes, &Decoder::new().with_dictionary(&text[..len])).unwrap(), text);
    }
}

#[test]
fn a_missing_dictionary_is_named() {
    let text = data::logs(500);
    let mut encoder = Encoder::new().with_compressor(Compressor::new().with_dictionary(&text));
    assert_eq!(
        decode(&encoder.compress(&text).unwrap(), &Decoder::new()),
        Err(Error::MissingDictionary { id: None })
    );
    let named = encoder.with_dictionary_id(4242).compress(&text).unwrap();
    assert_eq!(
        decode(&named, &Decoder::new().with_dictionary_for(1, &text)).unwrap_err().to_string(),
        "the data needs dictionary 4242"
    );
}

#[test]
fn a_stated_size_and_a_limit_are_kept() {
    let encoder = Encoder::new().with_content_size(4);
    assert_eq!(
        encoder.clone().compress(b"abc"),
        Err(Error::LengthMismatch { expected: 4, actual: 3 })
    );
    let mut writer = Writer::with_encoder(Vec::new(), encoder);
    assert!(
        writer.write_all(b"abcde").is_err()
            && writer.write_all(b"abc").is_ok()
            && writer.try_finish().is_err()
    );
    writer.write_all(b"d").unwrap();
    let bytes = writer.finish().unwrap();
    assert_eq!(frame::decompress(&bytes, 4).unwrap(), b"abcd");
    assert_eq!(frame::decompress(&bytes, 3), Err(Error::LimitExceeded { claimed: 4, limit: 3 }));
    assert_eq!(
        Decoder::new().decompress_into(&bytes, &mut [0; 3]),
        Err(Error::OutputTooSmall { capacity: 3 })
    );
}

#[test]
fn a_false_block_size_costs_no_memory() {
    let header = &Encoder::new().with_block_size(BlockSize::Mib4).compress(b"").unwrap()[..7];
    let bytes = [header, &[0, 0, 0x40, 0, 1, 2, 3]].concat();
    assert!(
        allocated(|| assert_eq!(read_all(Reader::new(&bytes[..])), Err(Error::Truncated)))
            < 100_000
    );
}

#[test]
#[ignore = "needs LANEPACK_DATA"]
fn files_of_other_implementations_decode() {
    const FOLDER: &str = "vectors/lz4";

    let files = check_hashes(FOLDER, |name| {
        let bytes = vector(FOLDER, name);
        if name.ends_with("block_lz4") {
            lz4::decompress(&bytes, 1 << 20).unwrap()
        } else {
            decode(&bytes, &Decoder::new()).unwrap()
        }
    });
    assert_eq!(files, corpus(FOLDER).len() - 1);
}

#[test]
#[ignore = "needs the lz4 command"]
fn the_lz4_command_agrees_under_its_options() {
    let folder = std::path::Path::new(env!("CARGO_TARGET_TMPDIR"))
        .join(format!("lz4-{}", std::process::id()));
    std::fs::create_dir_all(&folder).unwrap();
    let lz4 = |options: &str, input: &[u8]| {
        std::fs::write(folder.join("input"), input).unwrap();
        let output = Command::new("lz4")
            .current_dir(&folder)
            .args(options.split(' '))
            .args(["-c", "input"])
            .output()
            .expect("the lz4 command");
        assert!(output.status.success(), "lz4 {options}");
        output.stdout
    };
    let text = mixed();
    let dictionary = data::logs(80_000);
    std::fs::write(folder.join("dictionary"), &dictionary).unwrap();
    let decoder = Decoder::new().with_dictionary(&dictionary);
    let options = "-1,-9,-12 --favor-decSpeed,--fast=9,-B4,-B5 -BD,-B6 -BX,-B7,-B33,-B1000 -BD -BX,--no-frame-crc,--content-size,-l,-l -9,-D dictionary,-D dictionary -B4 -BD -9";
    for (options, input) in
        options.split(',').flat_map(|options| [(options, &text[..]), (options, &[])])
    {
        assert!(decode(&lz4(options, input), &decoder).unwrap() == input, "lz4 {options}");
    }
    let long = text.repeat(15);
    assert!(decode(&lz4("-l", &long), &Decoder::new()).unwrap() == long, "two legacy blocks");
    assert!(lz4("-d", &frame::compress(&text).unwrap()) == text);
    std::fs::remove_dir_all(folder).unwrap();
}

#[test]
fn a_reader_that_turns_to_a_single_frame_loses_no_input() {
    let text = data::logs(200_000);
    let frames = frame::compress(&text).unwrap().repeat(2);
    let mut reader = Reader::new(&frames[..]);
    reader.read_exact(&mut [0; 10]).unwrap();
    assert!(read_all(reader.single_frame()).unwrap() == text[10..]);
}

#[test]
fn flushed_messages_match_all_of_their_history() {
    // Long enough for the history to move twice, with noise that makes some blocks stored.
    let mut random = Random(9);
    let text = [data::logs(250_000), random.bytes(70_000), data::logs(150_000)].concat();
    let dictionary = &text[100_000..110_000];
    for (level, fast_decoding) in [(0, false), (3, false), (10, false), (4, true)] {
        let compressor = Compressor::new().with_level(level).with_fast_decoding(fast_decoding);
        let encoder = Encoder::new().with_compressor(compressor.with_dictionary(dictionary));
        let mut encoder = encoder.with_linked_blocks(true);
        let in_one_call = encoder.compress(&text).unwrap();
        assert!(encoder.compress(&text).unwrap() == in_one_call);

        let mut writer = Writer::with_encoder(Vec::new(), encoder);
        let mut rest = &text[..];
        while let Some(message) = rest
            .split_off(..rest.len().min(1 + random.skewed(4000)))
            .filter(|message| !message.is_empty())
        {
            writer.write_all(message).and_then(|()| writer.flush()).unwrap();
        }
        let flushed = writer.finish().unwrap();
        assert!(flushed.len() < in_one_call.len() * 11 / 10, "level {level}");
        for frame in [flushed, in_one_call] {
            let mut decoded = vec![0; text.len()];
            let len =
                liblz4_frame::Decoder::new().decompress_into(&frame, dictionary, &mut decoded);
            assert!(len == Some(text.len()) && decoded == text, "level {level}");
        }
    }
}

#[test]
fn large_reads_of_linked_blocks_stop_at_damage_and_at_each_end() {
    let text = data::logs(3 << 20);
    let frame =
        Encoder::new().with_linked_blocks(true).with_block_checksums(true).compress(&text).unwrap();
    let read = |bytes: &[u8]| {
        let mut reader = Reader::new(bytes);
        let mut buffer = vec![0; 700_001];
        let mut decoded = Vec::new();
        loop {
            match reader.read(&mut buffer) {
                Ok(0) => return (decoded, None),
                Ok(len) => decoded.extend_from_slice(&buffer[..len]),
                Err(error) => return (decoded, error.downcast::<Error>().ok()),
            }
        }
    };
    assert!(read(&frame.repeat(2)) == (text.repeat(2), None));
    let middle = frame.len() / 2;
    let mut changed = frame.clone();
    changed[middle] ^= 1;
    for (bytes, expected) in
        [(&frame[..middle], Error::Truncated), (&changed, Error::ChecksumMismatch)]
    {
        let (decoded, error) = read(bytes);
        assert_eq!(error, Some(expected));
        assert!(decoded.len() > text.len() * 2 / 5 && text.starts_with(&decoded));
    }
}

#[test]
fn exact_reads_cross_blocks_and_frames_and_mix_with_other_reads() {
    let text = mixed();
    let linked = Encoder::new().with_linked_blocks(true).compress(&text).unwrap();
    let independent = frame::compress(&text).unwrap();
    let bytes =
        [&linked[..], &skippable(0, b"x"), &linked, &independent, &legacy(&text), &linked].concat();
    let expected = text.repeat(5);
    let mut random = Random(6);
    for longest in [100_000, 700_000, 3_000_000] {
        let mut reader = Reader::new(&bytes[..]);
        let mut rest = &expected[..];
        while !rest.is_empty() {
            let mut buffer = vec![0xee; rest.len().min(random.below(longest))];
            let len = match random.below(3) {
                0 => reader.read(&mut buffer).unwrap(),
                _ => reader.read_exact(&mut buffer).map(|()| buffer.len()).unwrap(),
            };
            assert!(rest.split_off(..len) == Some(&buffer[..len]));
        }
        assert_eq!(reader.read_exact(&mut [0]).unwrap_err().kind(), ErrorKind::UnexpectedEof);
    }

    let mut buffer = vec![0; text.len() + 1];
    let error = Reader::new(&bytes[..]).single_frame().read_exact(&mut buffer).unwrap_err();
    assert_eq!(error.kind(), ErrorKind::UnexpectedEof);
    let error = Reader::new(&linked[..linked.len() / 2]).read_exact(&mut buffer).unwrap_err();
    assert_eq!(error.downcast::<Error>().ok(), Some(Error::Truncated));
}

#[test]
fn each_frame_of_linked_blocks_starts_from_the_dictionary_alone() {
    let text = data::logs(300_000);
    for level in [1, 2, 3, 6, 9, 12] {
        for len in [1, 7, 8, 9, 1000, 70_000] {
            let dictionary = &text[..len];
            let compressor = Compressor::new().with_level(level).with_dictionary(dictionary);
            let fresh = Encoder::new().with_linked_blocks(true).with_compressor(compressor);
            let message = &text[len.saturating_sub(200)..][..200];
            let expected = fresh.clone().compress(message).unwrap();
            assert!(len < 200 || expected.len() < 50, "level {level} misses the dictionary");
            assert_eq!(
                decode(&expected, &Decoder::new().with_dictionary(dictionary)).unwrap(),
                message
            );

            let mut used = fresh;
            used.compress(&text[..if len == 1000 { text.len() } else { 5000 }]).unwrap();
            assert_eq!(used.compress(message).unwrap(), expected, "level {level}");
        }
    }
}
