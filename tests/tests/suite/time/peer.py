"""Prints seeded questions about time with Python's answers, as `question => answer`."""

import calendar
import os
import random
import sys
from datetime import date, datetime, timedelta, timezone

if sys.version_info < (3, 11):
    print("skipped the comparison of Time: it needs Python 3.11", file=sys.stderr)
    sys.exit()

import zoneinfo

random.seed(1)
EPOCH = datetime(1970, 1, 1, tzinfo=timezone.utc)
SECOND = timedelta(seconds=1)
PATTERN = "%Y|%y|%m|%B|%b|%d|%j|%A|%a|%G|%V|%H|%I|%p|%M|%S"
ZONES = """Europe/Oslo Europe/Dublin America/New_York America/Sao_Paulo America/Nuuk Asia/Kathmandu
    Asia/Tehran Australia/Lord_Howe Pacific/Apia Pacific/Chatham Africa/Casablanca Antarctica/Troll"""


def unix(moment):
    return (moment - EPOCH) // SECOND


def some_moment(first=1001, last=9000):
    start = datetime(random.randint(first, last), 1, 1)
    return start + random.randrange(366 * 86400) * SECOND


def add_months(day, count):
    year, month = divmod(12 * day.year + day.month - 1 + count, 12)
    return date(year, month + 1, min(day.day, calendar.monthrange(year, month + 1)[1]))


def calendar_questions():
    moment, other, count = some_moment(), some_moment().date(), random.randint(-5000, 5000)
    day = moment.date()
    later = f"Some({day + timedelta(count)}) Some({add_months(day, count)}) {(other - day).days}"
    print(f"add {day} {other} {count} => {later}")
    print(f"format {moment.isoformat()} {PATTERN} => {moment.strftime(PATTERN)}")


def reading_questions():
    """Texts of the right shape, whose numbers are often out of range."""
    number = random.randint
    hyphen, colon = random.choice([("-", ":"), ("", "")])
    parts = random.choice([
        [f"{number(0, 13):02}", f"{number(0, 32):02}"],
        [f"W{number(0, 54):02}", f"{number(0, 8)}"],
    ])
    day = hyphen.join([f"{number(2, 9998):04}", *parts])
    time = colon.join(f"{number(0, most):02}" for most in (23, 61, 61))
    fraction = random.choice(["", f".{number(0, 999999)}", f",{number(0, 99)}"])
    offset = random.choice(["Z", f"+{number(0, 24):02}", f"-{number(0, 23):02}{colon}{number(0, 59):02}"])
    text = f"{day}T{time}{fraction}{offset}"
    try:
        answer = f"Some({(datetime.fromisoformat(text) - EPOCH) // timedelta(microseconds=1)})"
    except ValueError:
        answer = "None"
    print(f"parse {text} => {answer}")


def next_change(zone, second):
    """The second at which the offset next changes, if it is another in half a year."""
    offset = lambda at: (EPOCH + at * SECOND).astimezone(zone).utcoffset()
    low, high = second, second + 182 * 86400
    while high - low > 1:
        middle = (low + high) // 2
        low, high = (middle, high) if offset(middle) == offset(second) else (low, middle)
    return high


def zone_questions(zone):
    years = random.choice([(1880, 2040), (1970, 2040), (2040, 9000), (2598, 2601)])
    change = next_change(zone, unix(some_moment(*years).replace(tzinfo=timezone.utc)))
    second = change + random.choice([-1, 0, random.randint(-7200, 7200)])
    local = (EPOCH + second * SECOND).astimezone(zone)
    print(f"at {second} => {local.isoformat()} {local.tzname()}")
    shown = local.replace(tzinfo=None) + random.choice([-1, 0, 1, -1800, 1800]) * SECOND
    seconds = [unix(shown.replace(tzinfo=zone, fold=fold)) for fold in (0, 1)]
    shows_it = lambda at: (EPOCH + at * SECOND).astimezone(zone).replace(tzinfo=None) == shown
    print(f"shown {shown.isoformat()} => Some({seconds[0]}) {sorted(set(filter(shows_it, seconds)))}")


for _ in range(1500):
    calendar_questions()
    reading_questions()
for name in ZONES.split():
    # Both sides must read the same file, as editions of the database differ.
    try:
        with open(os.path.join(os.environ.get("TZDIR") or "/usr/share/zoneinfo", name), "rb") as file:
            zone = zoneinfo.ZoneInfo.from_file(file)
    except FileNotFoundError:
        print("skipped the comparison of zones: the system has no database", file=sys.stderr)
        break
    print(f"zone {name} => {name}")
    for _ in range(200):
        zone_questions(zone)
