"""An S-N answer in sentences."""

import math

from relbayes.analysis.sn_fits import SNFits
from relbayes.analysis.sn_question import figure
from relbayes.analysis.wording import at_least, counted, listed, number, percent, rounded_down
from relbayes.fatigue.priors import LIFE_SCATTER, LIMIT_SCATTER, LINE_SCATTER, SLOPES
from relbayes.inference.evidence import PLAUSIBLE

_FAR = 10  # A life this many times beyond the tests is not worth a figure.
_ENOUGH = 10  # With this many degrees of freedom, a prior adds little to what the fractures say.
_ADVICE = {
    "bend": "Look at the plot, and fit the range of stress that matters, or other --models.",
    "scatter": "Models Ib, IIc and IId (--models) let the scatter change.",
    "early": "Look at that specimen for a flaw that parts in service might share.",
    "shape": "The specimens may be of two kinds.",
}


def misfit(fits: SNFits) -> str:
    """The warning that the check failed, or an empty string."""
    if fits.check.passed is not False:
        return ""
    advice = _ADVICE[fits.check.pattern or "shape"]
    if fits.check.pattern == "bend" and fits.method.slope:
        advice = "Check --slope."
    elif fits.check.pattern == "scatter" and "IIc" in fits.fits:
        advice = ""
    return f"{fits.check.reason} Do not rely on the figures. {advice}".strip()


def bounds(fits: SNFits) -> list[str]:
    """The design life, if a stress was given, and the design strength."""
    question, unit, sampled, lines = fits.question, fits.data.life_unit, bool(fits.bayes), []
    share = f"{'at least ' * sampled}{percent(1 - question.fraction)} of specimens"
    level = percent(question.confidence)
    opening = f"With {level} probability, {share}" if sampled else f"By maximum likelihood, {share}"
    if question.stress:
        life, at = fits.answer["life"], question.load(question.stress)
        model = f"(Model {fits.lowest('life')})"
        if life > _FAR * max(question.longest, question.cycles):
            lines.append(
                f"{opening} outlast the longest test, {number(question.longest, unit)}, at {at} "
                f"{model}. The model promises far more, which the tests cannot check."
            )
        elif life * (question.records.cycles_per_unit or math.inf) < 1:
            lines.append(f"The tests give no useful bound on the life at {at}.")
        else:
            life = rounded_down(life) if sampled else life
            lines.append(f"{opening} last {number(life, unit)} at {at} {model}.")
    strength, wanted = fits.answer["strength"], number(question.cycles, unit)
    if not question.useful(strength):
        return [*lines, f"The tests give no useful bound on the strength at {wanted}."]
    at = question.load(strength, bound=sampled)
    return [*lines, f"{opening} last {wanted} at {at} (Model {fits.lowest('strength')})."]


def rule(fits: SNFits) -> str:
    """Which model fits best, and which count."""
    if len(fits.fits) == 1:
        return ""
    several = len(fits.plausible) > 1
    rivals = f"the lowest among the plausible models: {', '.join(fits.plausible)}"
    return (
        f"The data favour Model {fits.best} ({fits.fits[fits.best].model.description}). The "
        f"answer is {rivals if several else 'from it, as the others fit far worse'}."
    )


def classical(fits: SNFits) -> str:
    """The standards' bound on the life, and why ours differs if it does more than twofold."""
    found, unit = fits.classical(), fits.data.life_unit
    theirs, median = found["life"], found["median_life"]
    if not (theirs and median) or theirs > _FAR * fits.question.longest:
        return ""
    fractures = counted(fits.data.failures, "fracture")
    line = f"The classical line through the {fractures} (ASTM E739, ISO 12107) gives"
    if theirs * (fits.question.records.cycles_per_unit or math.inf) < 1:
        return f"{line} no useful bound."
    line += f" a tolerance bound of {at_least(theirs, unit)} at the stress asked about."
    ours, model = fits.answer["life"], fits.lowest("life")
    if not fits.bayes or theirs / 2 <= ours <= 2 * theirs or not ours:
        return line
    by_median = fits.median_life(model) / median
    if math.isinf(ours) or abs(math.log(by_median)) > abs(math.log(ours / theirs / by_median)):
        bends = fits.fits[model].model.limit != "none"
        runouts = "counts the run-outs, which that line leaves out" * bool(fits.data.runouts)
        causes = ["bends towards a fatigue limit" * bends, runouts]
        cause = " and ".join(filter(None, causes)) or "has a prior on the slope"
        why = f"Model {model} {cause}, and so puts the median life elsewhere"
    elif ours > theirs and fits.standard.dof >= _ENOUGH and not fits.fits[model].model.straight:
        why = f"that line counts as scatter what Model {model} explains by a fatigue limit"
    elif ours > theirs:
        why = (
            f"that bound must learn the scatter and the slope from the {fractures} alone, while "
            "ours also has the priors"
        )
    elif fits.fits[model].model.random_limit:
        why = f"Model {model} allows for specimens with a low fatigue limit, which fail early"
    else:
        wider = "the run-outs and the prior" if fits.data.runouts else "its prior"
        why = f"Model {model} takes from {wider} a wider scatter than the fractures show"
    return f"{line} Ours is {'higher' if ours > theirs else 'lower'} because {why}."


def characteristics(fits: SNFits) -> str:
    """What engineers quote."""
    question, data, sentences = fits.question, fits.data, []
    if found := fits.characteristics():
        name, points = found
        middle = {key: values[1] for key, values in points.items()}
        knee = ""
        if "knee" in middle:
            knee = (
                f" down to a knee at {figure(middle['knee'], data.life_unit)} and a fatigue "
                f"strength of {figure(middle['fatigue_strength'], data.stress_unit)}"
            )
        rough = "" if name in fits.plausible else ", which is only a rough summary"
        sentences.append(
            f"As a straight line{rough}, the curve has the slope k = {figure(middle['slope'])}"
            f"{knee}. The sd of log10 life is {middle['scatter']:.2g}, with T_N = "
            f"{figure(middle['T_N'])} and T_S = {figure(middle['T_S'])}."
        )
    for row in fits.table:
        if row["cycles"] == question.reference_life:
            strength = figure(row["median"], data.stress_unit)
            sentences.append(f"The median strength at 2 million cycles is {strength}.")
    return " ".join(sentences)


def fatigue_limit(fits: SNFits) -> str:
    """The limit where the tests locate one, and otherwise why they do not."""
    if fits.limit is None or all(fit.model.limit == "none" for fit in fits.fits.values()):
        return ""
    if fits.limit.limit is None:
        _, quoted = fits.characteristics() or ("", {})
        knee = " The knee describes only the lives tested." * ("knee" in quoted)
        return f"The tests do not locate a fatigue limit: {fits.limit.reason}.{knee}"
    low, middle, high = fits.question.scale * fits.limit.limit.ppf([0.05, 0.5, 0.95])
    return (
        f"The median fatigue limit is about {figure(middle, fits.data.stress_unit)} (90% interval "
        f"{figure(low)} to {figure(high)})."
    )


def assumptions(fits: SNFits) -> list[str]:
    """What the answer takes for granted."""
    question, method, records = fits.question, fits.method, fits.question.records
    described = "; ".join(f"{name}: {model.description}" for name, model in method.models.items())
    if fits.data.several_ratios:
        ratio = (
            f"Cycle ratios R act through the equivalent {fits.data.quantity} S(1 − R)^q, where S "
            f"is the maximum of the cycle. The answer is for R = {question.ratio:g} (--at-ratio; "
            "unless given, the lowest tested)."
        )
    else:
        shared = "the cycle ratio of the tests" + (
            "" if records.ratio is None else f", {records.ratio[0]:g}"
        )
        ratio = f"The answer holds only at {records.held or shared}."
    return [
        "The specimens are independent and alike, under loads of constant amplitude. A real "
        "part needs further allowance for its size, surface, notches and surroundings.",
        f"Log life falls linearly with the logarithm of the {records.quantity} (line, knee), or "
        "of its excess over a fatigue limit (the other models). Below a limit a specimen never "
        "fails, which corrosion, for one, can undo.",
        f"The models (--models) are {described}. One counts as plausible unless another is "
        f"{PLAUSIBLE} times as well supported, and one with a random limit counts whenever its "
        "special case with a fixed limit does.",
        ratio,
        _priors(fits),
        f"A share {number(question.fraction)} may fail (--fraction), within "
        f"{number(question.cycles, records.life_unit)} (--cycles; unless given, the longest test).",
    ]


def _priors(fits: SNFits) -> str:
    if not fits.bayes:
        return "No prior is used (--method ml); support is judged by AIC."
    own = fits.method.priors
    given = f"The priors of {listed(own)} are those of --prior. " if own else ""
    kinds = {model.straight for model in fits.method.models.values()}
    if len(kinds) > 1 and {"A1", "A2"} & set(own or ()):
        given += (
            "The straight models keep the defaults of A1 and A2, which differ in meaning there. "
        )
    spans = (
        "{:g} to {:g}".format(*ends) for ends in (SLOPES, LIFE_SCATTER, LINE_SCATTER, LIMIT_SCATTER)
    )
    return given + (
        "The default priors are for metals. With 90% probability the slope k is {}, the sd of "
        "log10 life is {} ({} about a line without a limit), and that of log10 of a random limit "
        "is {}. The limit may lie anywhere below the highest failure. ".format(*spans)
        + f"Bounds are one-sided, at {percent(fits.question.confidence)} (--confidence)."
    )
