import numpy as np

from tcga_cuts.numerics.panel.greedy import choose_cuts


def problem(seed, rows=200, genes=12):
    rng = np.random.default_rng(seed)
    values = rng.normal(size=(genes, rows)) + rng.normal(size=rows)
    cuts = np.quantile(values, np.arange(2, 9) / 10, axis=1).T
    indicators = (values[:, None] >= cuts[..., None]).reshape(-1, rows).astype(float)
    score = rng.normal(size=genes) @ values + 3 * rng.normal(size=rows)
    return indicators, np.repeat(np.arange(genes), 7), score, np.full((rows, 1), rows**-0.5)


def test_each_cut_is_the_allowed_one_that_lowers_the_ridge_objective_most():
    for seed in range(5):
        indicators, gene, score, known = problem(seed)
        chosen, points = choose_cuts(indicators, gene, score, known, 10, 2, 0.25)
        centred, share = indicators - indicators.mean(axis=1, keepdims=True), indicators.mean(axis=1)

        def solved(terms, centred=centred, score=score):
            used = centred[terms]
            coef = np.linalg.solve(used @ used.T + 15 * np.eye(len(terms)), used @ score)
            return coef @ used @ score, coef

        assert len(chosen) > 4
        for size, term in enumerate(chosen):
            earlier = chosen[:size]
            allowed = [
                other
                for other in range(len(gene))
                if len(same := earlier[gene[earlier] == gene[other]]) < 2
                and (np.abs(share[same] - share[other]) >= 0.25).all()
            ]
            assert term == max(allowed, key=lambda other: solved([*earlier, other])[0])
            assert points[size].tolist() == [
                *np.sign(solved(chosen[: size + 1])[1]),
                *[0] * (len(chosen) - 1 - size),
            ]


def test_it_stops_once_the_score_is_imitated():
    indicators, gene, _, known = problem(0)
    chosen, points = choose_cuts(indicators, gene, indicators[3] - indicators[45], known, 10, 2, 0.25)
    assert dict(zip(chosen, points[-1], strict=True)) == {3: 1, 45: -1}


def test_a_cut_that_is_worth_much_less_than_a_point_is_left_out():
    indicators, gene, _, known = problem(0)
    score = (
        indicators[3] - indicators[45] + 0.2 * indicators[80] + np.random.default_rng(0).normal(size=200) / 3
    )
    assert set(choose_cuts(indicators, gene, score, known, 10, 2, 0.25)[0]) == {3, 45}
