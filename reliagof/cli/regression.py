"""``reliagof regression FILE``: test a model of life against stress on the data in a file."""

import argparse
import keyword
import re
from typing import Any

from reliagof.cli import outputs, verdict
from reliagof.cli.models import ROUNDED, Model
from reliagof.io.options import spell

SUMMARY = "life against stress: an accelerated life test"
EXAMPLES = ("FILE", "FILE --formula 'arrhenius(Temp) + np.log(Volts)' --use Temp=55 Volts=5", "FILE --report fit.html")

_FLAGS: dict[str, Any] = {
    "law": {"choices": ("weibull", "exponential", "lognormal", "log-logistic"), "help": "the law (default: weibull)"},
    "formula": {
        "metavar": "TERMS",
        "help": "such as 'arrhenius(Temp) + np.log(Volts) + C(Supplier)'; a header with spaces is Q('like this') "
        "(default: the usual relation for each column, by its header)",
    },
}
_MODEL = Model("RegressionGOF", "lifetimes", SUMMARY, _FLAGS | ROUNDED, plots="regression")

_SWING = re.compile(r"delta|δ|range|swing")
_TEMPERATURE = re.compile(r"(?<!at)temp(?![lo])|celsius|kelvin|fahrenheit|°|\bdeg ?[cfk]\b|^t ?[(\[]?[cfk]\b")
_POWER = re.compile(r"volt|\bk?v\b|stress|load|pressure|current|field|amplitude|strain|humid|\brh\b|speed|force|torque")


def configure(parser: argparse.ArgumentParser) -> None:
    verdict.add_arguments(parser, _MODEL)
    parser.add_argument_group("the prediction").add_argument(
        "--use",
        nargs="+",
        action="extend",
        metavar="COLUMN=VALUE",
        help="the conditions of use, to give the life there",
    )
    parser.set_defaults(run=_run)


def usual_term(header: str, values: Any) -> str:
    """The term that engineers would give a column. The header enters it as a name or a quoted string, never as code."""
    is_name = header.isascii() and header.isidentifier() and not keyword.iskeyword(header)
    name, words = header if is_name else f"Q({header!r})", header.lower().replace("_", " ")
    if values.dtype.kind not in "iuf":
        return name
    if _TEMPERATURE.search(words) and not _SWING.search(words):
        if re.search(r"kelvin|(\b|deg|temp)k\b", words):
            return f"arrhenius({name} - 273.15)"
        return (
            f"arrhenius(({name} - 32) / 1.8)"
            if re.search(r"fahrenheit|(\b|deg|temp)f\b", words)
            else f"arrhenius({name})"
        )
    return f"np.log({name})" if (_POWER.search(words) or _SWING.search(words)) and values.min() > 0 else name


def _run(args: argparse.Namespace) -> int:
    if args.list:
        return verdict.list_tests(_MODEL, args)
    outputs.check(args, "regression")
    data = _read(args)
    formula = _usual_formula(data, args.by is not None) if args.formula is None else args.formula
    use = None if args.use is None else dict(_condition(text, data) for text in args.use)
    return verdict.judge(_MODEL, args, data, formula=formula, use_conditions=use)


def _read(args: argparse.Namespace) -> Any:
    """The lifetimes, with the columns that the formula names, or without one all that could be covariates."""
    from reliagof.lifetimes.regression.formula import names_in

    names = None if args.formula is None else names_in(args.formula)
    try:
        return verdict.read_file(args, "lifetimes", covariates=True if names is None else names)
    except ValueError as error:  # The reader words its own option, which this command does not have.
        message = str(error)
        for name in names or ():
            message = message.replace(spell("covariates", name), f"{name!r} in the formula")
        raise ValueError(message) from None


def _usual_formula(data: Any, is_grouped: bool) -> str:
    """It is noted with the table, and so is a temperature that may be in kelvins."""
    from reliagof.samples.lifetimes import LIFETIME_COLUMNS

    headers = [name for name in data if name not in (*LIFETIME_COLUMNS, *["group"] * is_grouped)]
    if not headers:
        raise ValueError(
            "The file has no column of stresses, or of other conditions, that varies. Name one in --formula, or test "
            "one population with reliagof weibull."
        )
    terms = {header: usual_term(header, data[header]) for header in headers}
    formula = " + ".join(terms.values())
    data.attrs["notes"].append(f"Going by the headers, the formula is {formula}. Give another with --formula.")
    for header, term in terms.items():
        unstated = not re.search(r"celsius|kelvin|fahrenheit|(\b|deg|temp|_)[cfk]\b", header.lower())
        if term.startswith("arrhenius") and unstated and data[header].min() > 273:
            data.attrs["warnings"].append(
                f"The column {header!r} was taken as degrees Celsius. If it is in kelvins, give the formula "
                f"{term[:-1]} - 273.15)."
            )
    return formula


def _condition(text: str, data: Any) -> tuple[str, float | str]:
    header, sign, value = (part.strip() for part in text.rpartition("="))
    if not sign or header not in data:
        raise ValueError(f"--use takes COLUMN=VALUE for each column of the formula, with spaces between; got {text!r}.")
    try:
        return header, float(value) if data[header].dtype.kind in "iuf" else value
    except ValueError:
        raise ValueError(f"--use needs a number for {header!r}; got {value!r}.") from None
