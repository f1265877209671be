//! What holds for every method.

use slp::Symbol;
use slp_compress::{Compressor, Error, Method, compress, compress_bytes};
use slp_testing::{Sample, check};

use crate::{checked, texts};

#[test]
fn repetitive_strings_over_any_symbols() {
    fn property(sample: Sample, symbols: (Symbol, Symbol, Symbol, Symbol)) {
        let symbols: [Symbol; 4] = symbols.into();
        let text: Vec<Symbol> = sample.text.iter().map(|&i| symbols[i as usize]).collect();
        for &method in Method::ALL {
            checked(&text, method);
        }
    }
    check(300, property as fn(_, _));
}

#[test]
fn every_short_binary_string() {
    for code in 1..1u32 << 11 {
        let text: Vec<Symbol> = (0..code.ilog2()).map(|bit| code >> bit & 1).collect();
        for &method in Method::ALL {
            checked(&text, method);
        }
    }
}

#[test]
fn hard_shapes() {
    for text in texts::hard_shapes(20_000) {
        for &method in Method::ALL {
            checked(&text, method);
        }
    }
}

#[test]
fn pieces_and_their_types_do_not_matter() {
    fn property(pieces: Vec<(Vec<u8>, bool)>) {
        let bytes: Vec<u8> = pieces.iter().flat_map(|(piece, _)| piece.clone()).collect();
        let widen = |bytes: &[u8]| bytes.iter().map(|&byte| byte.into()).collect::<Vec<Symbol>>();
        for &method in Method::ALL {
            let mut compressor = Compressor::new(method);
            for (piece, wide) in &pieces {
                if *wide { compressor.feed(&widen(piece)) } else { compressor.feed_bytes(piece) }
                    .unwrap();
            }
            let expected = checked(&widen(&bytes), method);
            assert_eq!(compressor.finish().unwrap(), expected);
            assert_eq!(compress_bytes(&bytes, method).unwrap(), expected);
        }
    }
    check(100, property as fn(_));
}

#[test]
fn nothing_gives_the_empty_grammar() {
    for &method in Method::ALL {
        assert_eq!(compress(&[], method), Ok(slp::Slp::default()));
    }
}

#[test]
#[cfg(target_pointer_width = "64")]
fn too_long_an_input_is_refused_unread_and_for_good() {
    // The pages are never touched, so they take no memory.
    let zeros = vec![0u8; 1 << 31];
    for method in [Method::RePair, Method::Lz77] {
        let error = Error::TooLong { method, limit: (1 << 31) - 1 };
        let mut compressor = Compressor::new(method);
        assert_eq!(compressor.feed_bytes(&zeros), Err(error.clone()));
        assert_eq!(compressor.feed(&[1]), Err(error.clone()));
        assert_eq!(compressor.finish(), Err(error));
    }
}

#[test]
fn methods_are_parsed_by_their_names() {
    for &method in Method::ALL {
        assert_eq!(method.to_string().parse(), Ok(method));
    }
    assert_eq!("RePair".parse(), Ok(Method::RePair));
    assert!("lzw".parse::<Method>().unwrap_err().to_string().ends_with("auto, repair, lz78, lz77"));
}
