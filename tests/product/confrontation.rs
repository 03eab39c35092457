//! The confrontation as a federation. `guests/confrontation/kernel` has the tests of its model.

use std::{collections::BTreeMap, ops::Range};

use crate::example::{Example, metric};

const FOLDER: &str = "guests/confrontation";
const BEHAVIOURS: [&str; 5] = ["following", "avoiding", "adjusting", "confrontation", "retreat"];

/// The values that the latest run recorded, by scenario and metric, in the order of time.
fn series(example: &Example) -> BTreeMap<String, BTreeMap<String, Vec<f64>>> {
    let mut series = BTreeMap::<_, BTreeMap<_, Vec<_>>>::new();
    for line in example.read("run/series.csv").lines().skip(1) {
        // The id comes first, and may hold commas.
        let [value, _, name, _, id] = Vec::from_iter(line.rsplitn(5, ','))[..] else { panic!() };
        let metrics = series.entry(id.trim_matches('"').to_owned()).or_default();
        metrics.entry(name.to_owned()).or_default().push(value.parse().unwrap());
    }
    series
}

#[test]
fn every_way_of_running_gives_the_same_digests() {
    let flags = "--set crowd.people=100 --set sector.count=2 --until 60";
    let [fewer, more] = &Example::new(FOLDER).exact_scenarios(flags)[..] else { panic!() };
    assert_ne!(metric(fewer, "crowd.panic"), metric(more, "crowd.panic"));
}

#[test]
fn sectors_conserve_the_crowd_and_agree_with_one_scalar_kernel() {
    let example = Example::new(FOLDER);
    let [plain, split] = ["count=1 --set sector.simd=false", "count=5"].map(|way| {
        example
            .results(&format!("--choose police=22 --set crowd.checksum=true --set sector.{way}"));
        series(&example)
    });
    assert!(split == plain && plain["police=22"].contains_key("checksum"));

    let metrics = &split["police=22"];
    assert_eq!(metrics["entropy"].len(), 200);
    for (time, entropy) in metrics["entropy"].iter().enumerate() {
        let shares = BEHAVIOURS.map(|name| metrics[name][time]);
        assert_eq!(shares.map(|share| (500.0 * share).round()).iter().sum::<f64>(), 500.0);
        let terms = shares.iter().filter(|&&share| share > 0.0).map(|share| share * share.log2());
        assert!((entropy + terms.sum::<f64>()).abs() < 1e-12, "{entropy} for {shares:?}");
    }
    assert!(metrics["entered"][199] > 0.0 && metrics["left"][199] > 0.0);
}

#[test]
fn the_entropy_goes_as_the_page_says() {
    let example = Example::new(FOLDER);
    example.results("--replications 3 --set sector.count=1 --set sector.mapped=0");
    let series = series(&example);
    for replication in 1..=3 {
        let [fewer, more] = [22, 30].map(|police| {
            let entropy = &series[&format!("police={police},replication={replication}")]["entropy"];
            let mean = |it: Range<usize>| entropy[it.clone()].iter().sum::<f64>() / it.len() as f64;
            let [march, arrival, stand_off, advance, retreat, end] =
                [10..40, 55..75, 75..100, 100..130, 130..170, 170..200].map(mean);
            assert!(march < arrival && arrival > stand_off, "{entropy:?}");
            assert!(stand_off < advance && advance > retreat && retreat > end, "{entropy:?}");
            mean(0..200)
        });
        assert!(more < fewer, "{more} and {fewer} in replication {replication}");
    }
}

#[test]
fn sizes_that_do_not_fit_are_named() {
    let example = Example::new(FOLDER);
    for (setting, message) in [
        ("crowd.people=0", "from 1 to 1000000 people, not 0"),
        ("sector.count=8", "has room for 7 sectors"),
        ("police.officers=1001", "at most 1000 officers"),
    ] {
        example.run(&format!("--set {setting}")).exits(1).says(&[message]);
    }
}
