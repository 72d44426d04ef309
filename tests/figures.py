"""A shipped figure's theory and simulation under the small config."""

from support import ROOT, resolved_config

from kappatrace.config import _figure_sections as sections
from kappatrace.config._control_sections import ControlCurves, ControlEnsembles
from kappatrace.config._section import filled
from kappatrace.steps import _control, _degree_laws, _delay, _epidemic, _growth, _survival

FAMILIES = {
    "control": (_control, ControlCurves, ControlEnsembles),
    "delay": (_delay, sections.DelayTheory, sections.DelayEnsembles),
    "fig5": (_survival, sections.SurvivalCurves, sections.SurvivalEnsembles),
    "fig7": (_degree_laws, sections.DegreeLawCompanion, sections.DegreeLawEnsembles),
    "fig8": (_growth, sections.GrowthCurves, sections.GrowthEnsembles),
    "fig9": (_epidemic, sections.EpidemicCurves, sections.EpidemicEnsembles),
}
_SOLVED = {}  # theory is the same for every seed


def small_tables(folder, **changes):
    config, figure = resolved_config(ROOT / "config/small.yaml", **changes), folder.split("/")[-1]
    keys = config[figure] | {"seed": config["seed"]}
    if folder == figure:
        keys.pop("exact", None)
    family, curves, ensembles = FAMILIES[figure]
    key = repr(section := filled(curves, keys))
    if key not in _SOLVED:
        _SOLVED[key] = family.solve(section)
    return _SOLVED[key].copy(), family.simulate(filled(ensembles, keys))
