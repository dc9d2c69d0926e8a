from reliagof import WeibullGOF, datasets, identify


def test_every_law_costs_a_few_weibull_tests(bench):
    fans = datasets.load("generator_fans")
    for name, options in {"by default": {}, "with 9,999 replicates each": {"n_resamples": 9999}}.items():
        ratio = bench.ratio(
            lambda options=options: identify(fans, random_state=0, **options),
            lambda: WeibullGOF(random_state=0).fit(fans).test(),
        )
        limit = {} if options else {"at_most": 30}
        bench.record(f"generator_fans, identify {name}: times one Weibull test", ratio, **limit)
