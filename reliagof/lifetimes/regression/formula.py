"""From covariates to the columns of a design. Only a formula is ever evaluated: headers and cells stay data."""

import ast
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd

from reliagof.core.arrays import FloatArray
from reliagof.samples.columns import as_numbers, refuse_non_finite, refuse_rows

MAX_TERMS = 50
INTERCEPT = "Intercept"
ABSOLUTE_ZERO = -273.15
KELVINS_PER_EV = 11604.518


def arrhenius(celsius: Any) -> Any:
    """1 / kT in 1 / eV, so that its coefficient is the activation energy."""
    celsius = np.asarray(celsius, dtype=float)
    if (celsius <= ABSOLUTE_ZERO).any():
        raise ValueError(f"arrhenius takes degrees Celsius, and {celsius.min():g} is at or below absolute zero")
    return KELVINS_PER_EV / (celsius - ABSOLUTE_ZERO)


_NAMESPACE = {"np": np, "arrhenius": arrhenius, "log": np.log, "exp": np.exp, "sqrt": np.sqrt}
_NO_COLUMNS = ("np", "int", "float", "str", "bool", "Treatment", "Sum", "Poly", "Helmert", "Diff")


def is_arrhenius(term: str) -> bool:
    """Whether the term's coefficient is an activation energy."""
    return term.startswith("arrhenius(") and term.endswith(")") and "):" not in term


def is_numeric(column: pd.Series) -> bool:
    return bool(column.dtype.kind in "iuf")


def names_in(formula: str) -> list[str]:
    """The names that a formula reads as values, but for those of modules, types and contrasts."""
    names = (name for term in _parse(formula) for factor in term for name in _names_in(factor))
    return list(dict.fromkeys(name for name, quoted in names if quoted or name not in _NO_COLUMNS))


def columns_in(formula: str | None, available: Sequence[str]) -> list[str]:
    """The columns that a formula reads. Without one, they are all."""
    names = available if formula is None else names_in(formula)
    if unknown := [name for name in names if name not in available]:
        raise ValueError(
            f"The formula names {unknown[0]!r}, but the covariates are {list(available)}. "
            "A name with spaces or signs is written Q('like this')."
        )
    return list(names)


def checked_covariates(table: pd.DataFrame, names: Sequence[str]) -> pd.DataFrame:
    """A copy of these columns, each as floats or as categories, with nothing missing."""
    columns: dict[str, Any] = {}
    for name in names:
        if name not in table:
            raise ValueError(
                f"The covariate {name!r} is missing: give a value for each of {list(names)}, "
                f"not just for {list(table.columns)}."
            )
        column, what = table[name].infer_objects(), f"The covariate {name!r}"
        if column.dtype.kind in "iufmMc":
            refuse_non_finite(values := as_numbers(column, what), what)
            columns[name] = values
            continue
        missing = column.isna().to_numpy()
        refuse_rows(missing, column.to_numpy(), f"{what} has missing values", "Fill in or remove them.")
        if isinstance(column.dtype, pd.CategoricalDtype):
            columns[name] = column.array.copy()
        else:
            columns[name] = column.to_numpy(bool) if column.dtype.kind == "b" else column.astype(str).to_numpy(object)
    return pd.DataFrame(columns, index=pd.RangeIndex(len(table)))


class Terms:
    """The terms of a formula, with what they learn from the data: categories, centres and knots.

    Attributes
    ----------
    names
        Of the design's columns, with the intercept first.
    covariates
        The columns of the data that they read.
    """

    def __init__(self, formula: str | None, table: pd.DataFrame) -> None:
        self.formula, self.covariates = formula, list(table.columns)
        self._categories = {
            name: list(pd.Categorical(table[name]).remove_unused_categories().categories)
            for name in table
            if not is_numeric(table[name])
        }
        self._table = table
        if formula is None:
            self.names = [INTERCEPT]
            for name in table:
                others = self._categories.get(name)
                self.names += [name] if others is None else [f"{name}[T.{other}]" for other in others[1:]]
        else:
            _refuse_many_categories(formula, table)
            self.names = list(self._built.column_names)
        _refuse_many(len(self.names))
        if len({*self.names, "sigma"}) <= len(self.names):
            raise ValueError(f"The terms {self.names} must differ from each other, and from 'sigma'. Rename a column.")

    @property
    def written(self) -> str:
        """The formula, for a reader."""
        return self.formula or " + ".join(self.covariates) or "1"

    def __getstate__(self) -> dict[str, Any]:
        return {name: value for name, value in vars(self).items() if name != "_info"}  # patsy's cannot be pickled.

    def matrix(self, table: pd.DataFrame) -> FloatArray:
        """A row for each row of `checked_covariates`."""
        table = self._with_known_categories(table)
        if self.formula is None:
            columns = [np.ones(len(table))]
            for name in self.covariates:
                others = self._categories.get(name)
                columns += [table[name]] if others is None else [table[name] == other for other in others[1:]]
            return np.column_stack(columns).astype(float)
        [matrix] = self._evaluate(_patsy().build_design_matrices, [self._built], table, NA_action=_keeping_all())
        for name, column in zip(self.names, matrix.T, strict=True):
            if not np.isfinite(column).all():
                where = describe(table.iloc[np.argmin(np.isfinite(column))])
                raise ValueError(f"The term {name} has no finite value at {where}. Correct that row, or the formula.")
        return np.asarray(matrix, dtype=float)

    @property
    def _built(self) -> Any:
        if "_info" not in vars(self):
            patsy, table = _patsy(), self._with_known_categories(self._table)
            build, namespace = patsy.incr_dbuilder, patsy.EvalEnvironment([_NAMESPACE])
            self._info = self._evaluate(build, self.formula, lambda: iter([table]), namespace, _keeping_all())
        return self._info

    def _evaluate(self, function: Any, *arguments: Any, **options: Any) -> Any:
        try:
            with np.errstate(all="ignore"):
                return function(*arguments, **options)
        except _patsy().PatsyError as error:
            cause = str(error.__cause__ or error.message).rstrip(".")
            raise ValueError(f"The formula {self.formula!r} cannot be worked out: {cause}.") from None

    def _with_known_categories(self, table: pd.DataFrame) -> pd.DataFrame:
        table = table.copy(deep=False)
        for name in self.covariates:
            if (known := self._categories.get(name)) is None:
                if not is_numeric(table[name]):
                    raise ValueError(f"The covariate {name!r} must hold numbers, as it did in the fit.")
                continue
            values = table[name].to_numpy(object)
            problem = f"The covariate {name!r} has a category that the fit did not see"
            refuse_rows(~pd.Series(values).isin(known).to_numpy(), values, problem)
            if table[name].dtype.kind != "b":
                table[name] = pd.Categorical(values, known)
        return table


def describe(conditions: Any) -> str:
    """One row of covariates, as in "temp = 170, supplier = A"."""
    return ", ".join(f"{name} = {f'{v:g}' if isinstance(v, float) else v}" for name, v in conditions.items())


def _patsy() -> Any:
    import patsy

    return patsy


def _keeping_all() -> Any:
    return _patsy().NAAction(NA_types=[])


def _parse(formula: str) -> list[list[ast.Expression]]:
    """The factors of each term, not yet evaluated."""
    try:
        parsed = _patsy().ModelDesc.from_formula(formula)
        terms = [[ast.parse(factor.code, mode="eval") for factor in term.factors] for term in parsed.rhs_termlist]
    except (_patsy().PatsyError, SyntaxError, AssertionError) as error:
        cause = getattr(error, "message", None) or getattr(error, "msg", "it is incomplete")
        raise ValueError(f"The formula {formula!r} cannot be read: {cause}.") from None
    if parsed.lhs_termlist:
        raise ValueError(f"The formula is a right-hand side alone, such as 'arrhenius(temp)'; got {formula!r}.")
    if [] not in terms:
        raise ValueError("The formula must keep its intercept: without one, the fit would depend on the unit of time.")
    _refuse_many(len(terms))
    return terms


def _names_in(node: ast.AST) -> list[tuple[str, bool]]:
    """What the node reads as values, and whether each was quoted. Functions are left out."""
    match node:
        case ast.Call(func=ast.Name(id="Q"), args=[ast.Constant(value=str(name))]):
            return [(name, True)]
        case ast.Attribute(value=ast.Name(id="np")):
            return []
        case ast.Name(id=name):
            return [(name, False)]
    called = node.func if isinstance(node, ast.Call) and isinstance(node.func, ast.Name) else None
    return [name for child in ast.iter_child_nodes(node) if child is not called for name in _names_in(child)]


def _refuse_many_categories(formula: str, table: pd.DataFrame) -> None:
    """Before a table of contrasts is built, whose size is the square of their number."""
    for term in _parse(formula):
        count = 1
        for factor in term:
            match factor.body:
                case ast.Call(func=ast.Name(id="C"), args=[ast.Name() | ast.Call(func=ast.Name(id="Q")) as inner, *_]):
                    count *= max(1, table[_names_in(inner)[0][0]].nunique() - 1)
                case ast.Name() | ast.Call(func=ast.Name(id="Q")) as inner if _names_in(inner)[0][0] in table:
                    column = table[_names_in(inner)[0][0]]
                    count *= 1 if is_numeric(column) else max(1, column.nunique() - 1)
        _refuse_many(count + bool(term))


def _refuse_many(count: int) -> None:
    if count > MAX_TERMS:
        raise ValueError(
            f"The model would have at least {count:,} terms; the limit is {MAX_TERMS}. Each category but the first is "
            "a term, so leave out any column that names the units."
        )
