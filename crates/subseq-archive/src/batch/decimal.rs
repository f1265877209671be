//! Decimal numbers, compared exactly. As floats, long identifiers and times in nanoseconds would tie.

use std::cmp::Ordering;

/// A number as it is written, such as `-12.50` or `1e-3`.
#[derive(Clone, Copy, Debug)]
pub(super) struct Decimal<'a> {
    /// −1, 0 or 1.
    sign: i8,
    /// The number is 0.DIGITS times ten to this power.
    power: i64,
    /// From the first that is not 0. They may hold the point.
    digits: &'a str,
}

impl<'a> Decimal<'a> {
    pub(super) fn parse(text: &'a str) -> Option<Decimal<'a>> {
        let text: &str = text.trim_ascii();
        let unsigned: &str = text.strip_prefix(['-', '+']).unwrap_or(text);
        let run =
            |from: usize| from + unsigned.bytes().skip(from).take_while(u8::is_ascii_digit).count();
        let whole: usize = run(0);
        let end: usize = if unsigned[whole..].starts_with('.') { run(whole + 1) } else { whole };
        let (mantissa, exponent) = unsigned.split_at(end);
        let exponent: i32 = match exponent {
            _ if matches!(mantissa, "" | ".") => return None,
            "" => 0,
            _ => exponent.strip_prefix(['e', 'E'])?.parse().ok()?,
        };
        let digits: &str = mantissa.trim_start_matches(['0', '.']);
        let first: usize = end - digits.len();
        let power: i64 =
            whole as i64 - first as i64 + i64::from(first > whole) + i64::from(exponent);
        let sign: i8 = i8::from(!digits.is_empty()) * if text.starts_with('-') { -1 } else { 1 };
        Some(Decimal { sign, power, digits })
    }

    pub(super) fn compare(&self, other: &Decimal<'_>) -> Ordering {
        let size: Ordering =
            self.power.cmp(&other.power).then_with(|| self.digits().cmp(other.digits()));
        match self.sign {
            sign if sign != other.sign || sign == 0 => sign.cmp(&other.sign),
            1 => size,
            _ => size.reverse(),
        }
    }

    /// Those up to the last that is not 0.
    fn digits(&self) -> impl Iterator<Item = u8> {
        self.digits.trim_end_matches(['0', '.']).bytes().filter(|&digit| digit != b'.')
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn numbers_compare_as_their_values_do_however_they_are_written() {
        fn property(a: (i16, u8), b: (i16, u8), are_equal: bool) {
            let write = |(hundredths, style): (i16, u8)| match style % 4 {
                0 => format!("{}", f64::from(hundredths) / 100.0),
                1 => format!(" {:+012.4}", f64::from(hundredths) / 100.0),
                2 => format!("{hundredths}e-2"),
                _ => format!("{:E}", f64::from(hundredths) / 100.0),
            };
            let b = (if are_equal { a.0 } else { b.0 }, b.1);
            let (one, other) = (write(a), write(b));
            let order = Decimal::parse(&one).unwrap().compare(&Decimal::parse(&other).unwrap());
            assert_eq!(order, a.0.cmp(&b.0), "{one} {other}");
        }
        crate::testing::check(2000, property as fn(_, _, _));
    }

    #[test]
    fn long_numbers_do_not_tie_and_words_are_none() {
        let [less, more] =
            ["9007199254740992", "9007199254740993"].map(|n| Decimal::parse(n).unwrap());
        assert!(less.compare(&more).is_lt());
        for text in ["", "-", ".", "NaN", "inf", "1,5", "1.2.3", "0x10", "5ms", "e5", "1e", "١"] {
            assert!(Decimal::parse(text).is_none(), "{text}");
        }
    }
}
