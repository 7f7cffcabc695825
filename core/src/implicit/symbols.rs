//! The prefix codes of a triangulation's sweep.

use crate::wire::bits::mask;

/// The least of the [`SPANS`] distances that a symbol gives for each end of a fan.
pub const LEAST_SPAN: i32 = -2;
/// The symbol `SPANS * a + b` is a fan that reaches `a + LEAST_SPAN` entries below the guess and
/// `b + LEAST_SPAN` above it.
pub const SPANS: u8 = 8;
/// A fan whose reach below the guess, and whose length, follow as numbers.
pub const ESCAPE: u8 = SPANS * SPANS;
/// The next fan's first triangle is void. The next symbol says that its last triangle is void, and
/// the one after that both.
pub const VOID_ENDS: u8 = ESCAPE + 1;
/// The next fan is followed by a bit for each triangle, which is 1 if it is void.
pub const VOID_BITS: u8 = ESCAPE + 4;
/// The number of symbols.
pub const SYMBOLS: usize = VOID_BITS as usize + 1;
/// The longest codeword.
pub const LONGEST: u32 = 10;
/// A leaf picks one of this many quick codes, or with this number the careful ones.
pub const QUICK: usize = 4;
/// The code of a fan that has voids.
pub const AFTER_VOIDS: usize = QUICK;
/// The first of the careful codes, which are picked point by point.
pub const CAREFUL: usize = AFTER_VOIDS + 1;
/// The number of codes.
pub const CODES: usize = CAREFUL + 16;

/// Each symbol's length in each code, or 0 if the code lacks it. The quick codes were fitted to
/// Delaunay meshes, randomly flipped ones, coastal ones, and ones that are riddled with holes.
#[rustfmt::skip]
pub static LENGTHS: [[u8; SYMBOLS]; CODES] = [
    lengths(b"........ ....aa.. ...658a. ..62358a .a62358a .a85589. ..a899a. ...aa... 99aaa"),
    lengths(b".....9aa ....779a ...55689 ..523568 .7534579 9765568a 998778aa aa989aa. 6aaaa"),
    lengths(b"........ ....aa.. ...98a.. ..8327a. .a8238a. .a9789a. ...aaa.. ........ a3497"),
    lengths(b"........ ....aa.. ...668a. ..72469. .a6457a. .a9679a. ..a9aa.. ........ 92354"),
    lengths(b"........ .....a.. ....78a. ...2348a ..72358a .a94579a ..a78aa. ...aa... a...."),
    lengths(b".....667 ....5567 ...4a... ..419... .6.a.... 66...... 66...... 87...... 37777"),
    lengths(b".....878 ....5... ...33a.. ..422a.. .6.aa... 76...... 87...... 88...... 48888"),
    lengths(b".....6.. ....55a. ...344.. ..42339. .7a9a9a. 87...... 87...... 98...... 57777"),
    lengths(b".....667 ....5567 ...44556 ..633335 .7..aa8a 97...... 98...... .a...... 47777"),
    lengths(b".....779 ....6677 ...4a... ..32a... .532a... 7aaa.... 7....... 7....... 57777"),
    lengths(b".....788 ....6... ...44... ..423... .64339.. 8.aa9... 8....... 9....... 57777"),
    lengths(b".....7.. ....55.. ...444a. ..5334.. .643448. 8.aaa89. 8....... 9....... 67777"),
    lengths(b".....778 ....5667 ...44557 ..544446 .7544445 9..aaa9a 9....... 9....... 48877"),
    lengths(b".....878 ....7688 ...4a... ..32a... .543a... 75439... ..aaa... ........ 57777"),
    lengths(b".....889 ....5... ...44a.. ..4339.. .6443a.. 755449.. a.a.89.. ........ 67777"),
    lengths(b".....7.. ....66.. ...555a. ..4344.. .64444.. 8654449. .....a.. ........ 67777"),
    lengths(b".....779 ....6667 ...55557 ..544456 .7545556 96545556 ..aaa.a. ........ 47777"),
    lengths(b".....88a ....7788 ...5a... ..43a... .5439... 6643.... 6554a... 76659... 47777"),
    lengths(b".....989 ....7... ...55a.. ..5349.. .6544a.. 65544a.. 765549.. 77665a.. 47777"),
    lengths(b".....8.. ....76.. ...556.. ..5445.. .654458. 665455.. 765555.. 777666.. 47777"),
    lengths(b".....788 ....6667 ...65667 ..545567 .6655556 86655667 77655667 88776678 37777"),
];

/// Reads lengths in groups of eight, with `.` for none and `a` for ten.
const fn lengths(text: &[u8; SYMBOLS + SYMBOLS / 8]) -> [u8; SYMBOLS] {
    let mut lengths = [0; SYMBOLS];
    let mut symbol = 0;
    while symbol < SYMBOLS {
        lengths[symbol] = match text[symbol + symbol / 8] {
            b'.' => 0,
            b'a' => 10,
            digit => digit - b'0',
        };
        symbol += 1;
    }
    lengths
}

/// Each symbol's codeword in the canonical Huffman code with these lengths, with its first bit
/// lowest.
const fn codewords(lengths: &[u8; SYMBOLS]) -> [u16; SYMBOLS] {
    let mut words = [0; SYMBOLS];
    let mut next = 0u16;
    let mut length = 1;
    while length <= LONGEST {
        let mut symbol = 0;
        while symbol < SYMBOLS {
            if lengths[symbol] as u32 == length {
                words[symbol] = next.reverse_bits() >> (u16::BITS - length);
                next += 1;
            }
            symbol += 1;
        }
        (next, length) = (next << 1, length + 1);
    }
    words
}

/// The `codewords` of each code.
pub static WORDS: [[u16; SYMBOLS]; CODES] = {
    let mut words = [[0; SYMBOLS]; CODES];
    let mut code = 0;
    while code < CODES {
        words[code] = codewords(&LENGTHS[code]);
        code += 1;
    }
    words
};

/// The symbol that the next [`LONGEST`] bits start with, in each code that is not a careful one.
static SYMBOL_OF: [[u8; 1 << LONGEST]; CAREFUL] = {
    let mut tables = [[0; 1 << LONGEST]; CAREFUL];
    let mut entry = 0;
    while entry < CAREFUL * SYMBOLS {
        let code = entry / SYMBOLS;
        let symbol = entry % SYMBOLS;
        let length = LENGTHS[code][symbol];
        let mut bits = WORDS[code][symbol] as usize;
        while length > 0 && bits < 1 << LONGEST {
            tables[code][bits] = symbol as u8;
            bits += 1 << length;
        }
        entry += 1;
    }
    tables
};

/// The symbol that `bits` start with, and its length. Every code is complete, so there is one.
#[inline(always)]
pub(super) fn decode(code: usize, bits: u32) -> (u8, u32) {
    let lengths = &LENGTHS[code % CODES];
    let words = &WORDS[code % CODES];
    let starts =
        |(&length, &word): (&u8, &u16)| length > 0 && bits & mask(length.into()) == word.into();
    let symbol = match SYMBOL_OF.get(code) {
        Some(symbols) => symbols[(bits & mask(LONGEST)) as usize],
        None => lengths.iter().zip(words).position(starts).unwrap_or(0) as u8,
    };
    (symbol, lengths.get(usize::from(symbol)).map_or(0, |&length| length.into()))
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn every_code_is_complete_and_has_its_escapes() {
        for code in 0..CODES {
            for bits in 0..1 << LONGEST {
                let (symbol, length) = decode(code, bits);
                assert!(
                    length > 0 && bits & mask(length) == WORDS[code][usize::from(symbol)].into()
                );
            }
            let shares = LENGTHS[code].iter().filter(|&&it| it > 0).map(|&it| 1 << LONGEST >> it);
            assert_eq!(shares.sum::<u32>(), 1 << LONGEST);
            let end = if code == AFTER_VOIDS { VOID_ENDS.into() } else { SYMBOLS };
            assert!(!LENGTHS[code][ESCAPE.into()..end].contains(&0));
        }
    }
}
