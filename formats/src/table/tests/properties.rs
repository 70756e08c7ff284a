//! Seeded properties of the parsers. The targets in `fuzz/` search further.

use mpscl_model::Range;
use rand_chacha::ChaCha8Rng;
use rand_chacha::rand_core::{Rng, SeedableRng};

use super::{column, read, try_read};
use crate::table::spelling::read_number;
use crate::units::{SpeedUnit, TimeUnit};
use crate::{Decimal, Length, Period, Speed, Unit, parse_algorithm};

struct Random(ChaCha8Rng);

impl Random {
    fn new() -> Self {
        Self(ChaCha8Rng::seed_from_u64(1))
    }

    fn below(&mut self, limit: u64) -> u64 {
        self.0.next_u64() % limit
    }

    fn pick<T: Copy>(&mut self, choices: &[T]) -> T {
        choices[self.below(choices.len() as u64) as usize]
    }

    /// Up to `most` of the parts, which `~` separates.
    fn jumble(&mut self, parts: &str, most: u64) -> String {
        let parts: Vec<_> = parts.split('~').collect();
        (0..=self.below(most)).map(|_| self.pick(&parts)).collect()
    }
}

#[test]
fn a_number_reads_back_under_its_own_marks() {
    let mut random = Random::new();
    for _ in 0..5000 {
        let size = 10u64.pow(random.below(10) as u32);
        let (whole, places) = (random.below(size), 1 + random.below(4) as usize);
        let fraction = format!("{:0places$}", random.below(10u64.pow(places as u32)));
        let (mark, point, groups) = random.pick(&[
            (Decimal::Point, '.', ["", ",", "'"]),
            (Decimal::Comma, ',', ["", ".", "\u{A0}"]),
        ]);
        let text = format!(
            "{}{point}{fraction}",
            crate::text::count(whole).replace(',', random.pick(&groups))
        );
        assert_eq!(
            read_number(&text).value(mark),
            format!("{whole}.{fraction}").parse().ok(),
            "{text}"
        );
    }
}

#[test]
fn plus_notation_gives_the_very_float_of_the_decimal() {
    let mut random = Random::new();
    for _ in 0..40 {
        let (prefix, joint) = (
            random.pick(&["", "K", "PK ", "km "]),
            random.pick(&["+", " + ", "+0."]),
        );
        let posts: Vec<_> = (0..50)
            .map(|_| (random.below(3000), random.below(1000)))
            .collect();
        let cells: Vec<_> = posts
            .iter()
            .map(|(post, offset)| format!("{prefix}{post}{joint}{offset:03}"))
            .collect();
        let decimals: Vec<f64> = posts
            .iter()
            .map(|(post, offset)| format!("{post}.{offset:03}").parse().unwrap())
            .collect();
        assert_eq!(read(&column(&cells.join("|")), "").positions(), decimals);
    }
}

#[test]
fn with_any_units_a_range_ends_exactly_where_it_should() {
    let mut random = Random::new();
    for _ in 0..3000 {
        // Each speed is a multiple of 3, so that the range in metres is a short decimal.
        let (speed, minutes) = (3 * (1 + random.below(50)), 1 + random.below(200));
        let (name, millimetres) =
            random.pick(&[("km/h", 1_000_000), ("mph", 1_609_344), ("kn", 1_852_000)]);
        let (unit, exponent) = random.pick(&[(Unit::Metre, -6), (Unit::Kilometre, -9)]);
        let time = random.pick(&[TimeUnit::Second, TimeUnit::Minute, TimeUnit::Hour]);
        let velocity = format!("{speed}{name}")
            .parse::<Speed>()
            .unwrap()
            .in_unit(SpeedUnit(unit, time));
        let range = Range::of_sensor(
            velocity,
            format!("{minutes}min")
                .parse::<Period>()
                .unwrap()
                .in_unit(time),
        );
        let end: f64 = format!("{}e{exponent}", speed * millimetres * minutes * 1000 / 120)
            .parse()
            .unwrap();
        assert!(
            range.spans(0.0, end) && !range.spans(0.0, end * (1.0 + 2e-15)),
            "{speed}{name} for {minutes}min"
        );
    }
}

#[test]
fn a_table_reads_the_same_in_any_dialect() {
    let mut random = Random::new();
    for _ in 0..150 {
        let (separator, ending) = (
            random.pick(&[",", ";", "\t", "|"]),
            random.pick(&["\n", "\r\n", "\r"]),
        );
        let mut table = random.pick(&["", "\u{FEFF}", "Our survey\n\n"]).to_owned()
            + &["note", "position", "weight"].join(separator);
        let points: Vec<_> = (0..=random.below(8))
            .map(|_| {
                (
                    random.below(4000) as f64 / 4.0,
                    random.below(1 << 20) as f64,
                )
            })
            .collect();
        for (position, weight) in &points {
            let note = random
                .jumble("a~é~,~;~\"~\n~ ~\t~|~1", 6)
                .replace('"', "\"\"");
            table += &format!("{ending}\"{note}\"{separator}{position}{separator}{weight}");
        }
        let read = read(&table, "");
        assert_eq!(
            (read.positions(), read.weights()),
            points.into_iter().unzip(),
            "{table:?}"
        );
    }
}

#[test]
fn any_text_is_read_as_a_table_or_refused_by_name() {
    let mut random = Random::new();
    let parts = "\n~\n~\n\n~,~,~,~;~\"~1~25~0.5~1,200~1e308~-~+~K~ km~2023~Total~Max~(~)~é~position~weight~to~\0";
    for _ in 0..600 {
        let table = format!("position,weight,to\n{}", random.jumble(parts, 25));
        let settings = random.pick(&[
            "",
            "where=weight>0",
            "line=to",
            "required=to",
            "unit=ft",
            "ring=30",
        ]);
        match try_read(&table, settings) {
            Ok(read) => assert!(!read.positions().is_empty(), "{table:?}"),
            Err(error) => assert!(error.contains("road.csv"), "{table:?}: {error}"),
        }
    }
}

#[test]
fn any_text_is_a_finite_quantity_or_refused() {
    let mut random = Random::new();
    for _ in 0..20_000 {
        let text = random.jumble("1~0~60~.~-~e~308~x~×~ ~m~k~/~h~min~s~mph~ft~inf~é", 6);
        let speeds = Speed::parse_counted(&text).unwrap_or_default();
        assert!(
            speeds
                .first()
                .is_none_or(|speed| speed.value.is_finite() && speed.value >= 0.0),
            "{text}"
        );
        let sizes = [
            text.parse::<Period>().ok().map(|period| period.value),
            text.parse::<Length>().ok().map(|length| length.value),
        ];
        assert!(
            sizes
                .into_iter()
                .flatten()
                .all(|size| size.is_finite() && size > 0.0),
            "{text}"
        );
    }
}

#[test]
fn an_algorithm_reads_back_from_its_own_name() {
    let (mut random, mut accepted) = (Random::new(), 0);
    for _ in 0..5000 {
        let name = random.pick(&[
            "exact",
            "greedy",
            "ip",
            "randomized",
            "derandomized",
            "exac",
            "",
        ]);
        let text =
            name.to_owned() + &random.jumble("~~~:seed=~:model=~:~=~flow~paper~1~07~-~ ~é", 3);
        if let Ok(algorithm) = parse_algorithm(&text) {
            accepted += 1;
            assert_eq!(
                parse_algorithm(&algorithm.to_string()).ok(),
                Some(algorithm),
                "{text}"
            );
        }
    }
    assert!(accepted > 100);
}
