//! Loading a time zone, as a plain table that the program can then use without the world.
//!
//! A zone's file ends in a rule for all later years. The calendar repeats every 400 years, weekdays
//! included, so the rule does too. The table lists the years from 2200 to 2600 in full, and
//! `Time.Zone` maps all later ones into those.

use jiff::Timestamp;
use jiff::tz::TimeZone;

use crate::api::ZoneRules;
use crate::machine::{Frames, Machine};
use crate::stop::Stop;
use crate::value::Value;

/// The table goes from a few days before the year 0 to the start of 2601.
const START: Timestamp = Timestamp::constant(-62_167_500_000, 0);
const END: Timestamp = Timestamp::constant(19_912_435_200, 0);

/// About what a period takes on the heap, for fuel.
const PERIOD_BYTES: usize = 128;

/// A stretch of time in which a zone's clocks are not changed.
struct Period {
    first_second: i64,
    offset: i32,
    is_summer_time: bool,
    abbreviation: String,
}

pub(super) fn load(machine: &mut Machine<impl Frames>, name: Value) -> Result<Value, Stop> {
    let name = machine.heap.text(name)?;
    let name = Some(&*name).filter(|name| !name.is_empty());
    machine.outside.permit(&mut machine.fuel, "loading a time zone", name.unwrap_or("local"))?;
    let rules = machine.outside.world.time_zone(name).map_err(|error| error.to_string());
    let (words, periods) = match rules.and_then(parse) {
        Ok((name, zone)) => (name, periods(&zone)),
        Err(cause) => (cause, Vec::new()),
    };
    machine.fuel.spend(words.len() + PERIOD_BYTES * periods.len())?;
    machine.with_memory(|Machine { heap, .. }| {
        let list = periods.iter().try_rfold(Value::ZERO, |later, period| {
            let fields = [
                heap.box_i64(period.first_second)?,
                Value::atom(period.offset),
                Value::atom(period.is_summer_time.into()),
                heap.string(&period.abbreviation)?,
            ];
            heap.cons(heap.block(0, fields)?, later)
        })?;
        heap.block(0, [heap.string(&words)?, list])
    })
}

fn parse(rules: ZoneRules) -> Result<(String, TimeZone), String> {
    match rules {
        ZoneRules::Tzif(name, data) => match TimeZone::tzif(&name, &data) {
            Ok(zone) => Ok((name, zone)),
            Err(error) => Err(format!("its file is damaged: {error}")),
        },
        ZoneRules::Posix(rule) => match TimeZone::posix(&rule) {
            Ok(zone) => Ok((rule, zone)),
            Err(_) => Err(format!("{rule:?} is neither the name of a zone nor a POSIX rule")),
        },
    }
}

fn periods(zone: &TimeZone) -> Vec<Period> {
    let (mut periods, mut next) = (Vec::new(), Some(START));
    while let Some(start) = next {
        let clocks = zone.to_offset_info(start);
        periods.push(Period {
            first_second: start.as_second(),
            offset: clocks.offset().seconds(),
            is_summer_time: clocks.dst().is_dst(),
            abbreviation: clocks.abbreviation().to_owned(),
        });
        let change = zone.following(start).next().map(|change| change.timestamp());
        next = change.filter(|&change| start < change && change < END);
    }
    periods
}
