"""What a statistic far in one tail points to, in an engineer's words."""

RISING = "a failure rate that rises with age"
FALLING = "a failure rate that falls with age"
HIGH_AT_FIRST = "a failure rate that is high at first"
LOW_AT_FIRST = "a failure rate that is low at first"

UPPER_IF_RISING = {"upper": RISING, "lower": FALLING}
UPPER_IF_FALLING = {"upper": FALLING, "lower": RISING}
UPPER_IF_HIGH_AT_FIRST = {"upper": HIGH_AT_FIRST, "lower": LOW_AT_FIRST}
UPPER_IF_LOW_AT_FIRST = {"upper": LOW_AT_FIRST, "lower": HIGH_AT_FIRST}
UPPER_IF_HUMP = {
    "upper": "a failure rate that rises and then levels off or falls",
    "lower": "a failure rate that is flat or falling and then rises, as in a bathtub curve",
}
