"""What a statistic far in one tail points to, in an engineer's words."""

RISING = "a failure rate that rises with age"
FALLING = "a failure rate that falls with age"

UPPER_IF_RISING = {"upper": RISING, "lower": FALLING}
UPPER_IF_FALLING = {"upper": FALLING, "lower": RISING}
UPPER_IF_HUMP = {
    "upper": "a failure rate that is highest in mid-life",
    "lower": "a failure rate that is lowest in mid-life, as in a bathtub curve",
}
