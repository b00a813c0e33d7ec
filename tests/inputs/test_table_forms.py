"""Other headings, units and layouts than those of the case files. Expected values are worked by hand."""

import re

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

from fatigue_lib import InputError, read_table
from fatigue_lib.inputs.tables import KINDS, describe, kinds_of, read_any, read_materials, row_numbers

KSI = 6.894757
PORE = {"optional": ["normal_amplitude"]}
LIFE = "strain,stress,Nf"
CRACKS = {"specimen": list("1122"), "cycles": [0, 9, 0, 7], "crack_length": [1e-3, 2e-3, 1e-3, 3e-3]}
RATES = {"delta_k": [8, 20, 7, 18], "growth_rate": [1e-9, 2e-8] * 2, "stress_ratio": [0.1, 0.1, 0.5, 0.5]}


def named(**columns):
    return {"columns": columns}


def cycle(amplitude, ratio):
    return {"sqrt_area": [1e-4], "normal_amplitude": [amplitude], "stress_ratio": [ratio]}


def read(write, kind, text, options):
    return read_table(write(text.replace("|", "\n") + "\n"), kind, **options)


FORMS = [
    # A stated unit counts wherever it stands.
    *(
        (
            "history",
            f"t,{heading}|0,10|1,-5",
            named(stress=heading.strip('"')),
            {"stress": [10 * KSI, -5 * KSI]},
        )
        for heading in (
            *("Gauge (ksi) left", "ksi gauge", "gauge_ksi_left", "GaugeKSI", '"gauge, kpsi"', "gauge / ksi"),
            *("gauge in ksi", "[ksi] gauge", "gauge {ksi}", "gauge (10^3 psi)"),
        )
    ),
    ("history", "# Stress in ksi|time,stress|0,10", {}, {"stress": [10 * KSI]}),
    ("loops", "%,ksi|Strain,Stress|0.1,10", {}, {"strain": [1e-3], "stress": [10 * KSI]}),
    ("loops", "# strain stress|# % ksi|0.1 10", {}, {"strain": [1e-3], "stress": [10 * KSI]}),
    (
        "loops",
        "Strain (µε);Load (lbf)|500;1000",
        {"section": "0.1 in2"},
        {"strain": [5e-4], "stress": [10 * KSI]},
    ),
    (
        "growth_rates",
        "ΔK (ksi-in^.5),da/dN (in/cycle)|1,1e-6",
        {},
        {"delta_k": [1.098843], "growth_rate": [2.54e-8]},
    ),
    ("growth_rates", "Delta K [MNm-3/2],dadN [nm/cycle]|9,10^2", {}, {"delta_k": [9], "growth_rate": [1e-7]}),
    (
        "loops",
        "Time,Axial Force,Axial Strain,Axial Count|s,kN,mm/mm,segments|7,2,0.001,1",
        {"section": "10 mm2"},
        {"strain": [1e-3], "stress": [200]},
    ),
    ("loops", "strain,stress|0.1,200||All strains are in %", {}, {"strain": [1e-3], "stress": [200]}),
    ("loops", "Eng. strain,True strain,stress|0.2,0.01,200", {}, {"strain": [0.01], "stress": [200]}),
    # Other quantities than the model takes.
    ("defects", "√area [um],Stress (R=0.1)|100,135", {}, cycle(135, 0.1)),
    ("defects", "√area [um],Stress (pk-pk) at R = 0.1|100,270", {}, cycle(135, 0.1)),
    ("defects", "√area [um],FE R=0.1 [MPa]|100,135", named(normal_amplitude=2), cycle(135, 0.1)),
    (
        "limits",
        "Fatigue limit (max),R|400,0",
        {"optional": ["loading"]},
        {"stress_ratio": [0], "amplitude": [200]},
    ),
    (
        "crack_lengths",
        "N,a [mm],Load,Pmax [kN]|0,1,high,|9,2,high,8",
        {},
        {"cycles": [0, 9], "crack_length": [1e-3, 2e-3]},
    ),
    ("defects", "√area [um],Smax [MPa],Smin [MPa]|100,300,30", {}, cycle(135, 0.1)),
    ("defects", "√area [um],Maximum stress,R|100,300,0.1", {}, cycle(135, 0.1)),
    ("defects", "√area [um],Stress Δσ (MPa),Mean stress|100,270,165", {}, cycle(135, 0.1)),
    ("defects", "√area [um],Stress (range),Stress (max)|100,270,300", {}, cycle(135, 0.1)),
    ("defects", "√area [um],σa,σm,R|100,100,-50,-3", {}, cycle(100, -3)),
    ("defects", ",Stress [ksi],|√area [um],Amplitude,Mean|100,10,10", {}, cycle(10 * KSI, 0)),
    ("defects", "R = 0.1|√area [um],stress|100,135", {}, cycle(135, 0.1)),
    ("defects", "√area [um],Pmax [kN],Pmin [kN]|100,3,0.3", {"section": "10 mm²"}, cycle(135, 0.1)),
    ("defects", "Equivalent diameter (µm)|100", PORE, {"sqrt_area": [88.6227e-6]}),
    # A sphere of radius 0.1 mm. Its bare area and diameter are those of its surface and its hull.
    (
        "defects",
        "Diameter [mm];Volume [mm³];Area [mm²];Depth [mm]|0,3;0,00418879;0,2;4",
        PORE,
        {"sqrt_area": [177.2454e-6]},
    ),
    ("defects", "Volume [mm³],Projected area [mm²]|1,0.01", PORE, {"sqrt_area": [1e-4]}),
    (
        "defects",
        " ,Area,Mean,Min,Max,X,Y,Perim.,%Area,AR|1,900,255,0,255,3,4,110,100,1.2",
        PORE | {"units": {"area": "um^2"}},
        {"sqrt_area": [30e-6]},
    ),
    (
        "defects",
        "a0 [mm],S,Residual stress [MPa]|1,90,-50|1,90,",
        {},
        {"a0": [1e-3] * 2, "normal_amplitude": [90] * 2, "residual_stress": [-50, 0]},
    ),
    (
        "limits",
        "mode,Max stress,Min stress|axial,400,0",
        {},
        {"loading": ["axial"], "stress_ratio": [0], "amplitude": [200]},
    ),
    ("limits", "steel,Fatigue limit|A,200", {"optional": ["loading", "stress_ratio"]}, {"amplitude": [200]}),
    (
        "strain_life",
        "Δε/2 (%),Δσ/2,Δεp (%),Life (reversals)|0.5,300,0.7,2000",
        {},
        {
            "stress_amplitude": [300],
            "strain_amplitude": [0.005],
            "plastic_strain_amplitude": [0.0035],
            "reversals": [2000],
        },
    ),
    (
        "growth_rates",
        "dK [MPa√m],Kmax [MPa√m],rate [m/cycle]|9,10,1e-8",
        {},
        {"delta_k": [9], "growth_rate": [1e-8], "stress_ratio": [0.1]},
    ),
    ("spectrum", "Amplitude,n|50,1000", {}, {"stress_range": [100], "count": [1000]}),
    (
        "spectrum",
        "Max,Min,Cycles|-10,-110,0.5",
        {},
        {"stress_range": [100], "mean_stress": [-60], "count": [0.5]},
    ),
    ("spectrum", "Range,R,count|90,0.1,3", {}, {"stress_range": [90], "mean_stress": [55], "count": [3]}),
    ("history", "Strain|0.001|0.002", {}, {"strain": [0.001, 0.002]}),
    ("history", "12|-3.5|1.234", {}, {"stress": [12, -3.5, 1.234]}),
    ("history", "12,5|-3,5", {"decimal": ","}, {"stress": [12.5, -3.5]}),
    ("history", "Stress|12,5|-3,5", {}, {"stress": [12.5, -3.5]}),
    ("history", "Gauge 3 [ksi]|1|2", {}, {"stress": [KSI, 2 * KSI]}),
    ("history", "0.0 12|0.1 -3", named(stress=2, time=1), {"stress": [12, -3]}),
    *(
        (
            "growth_rates",
            f"{headings},da/dN [m/cycle]|{cells},1e-8",
            {},
            {"delta_k": [5], "growth_rate": [1e-8], "stress_ratio": [0.5]},
        )
        for headings, cells in (
            ("Kmax [MPa√m],R", "10,0.5"),
            ("Kmax [MPa√m],Kmin [MPa√m]", "10,5"),
            ("ΔK [MPa√m],Kmin [MPa√m]", "5,5"),
            ("ΔK [MPa√m],Pmin/Pmax", "5,0.5"),
            ("ΔK [MPa√m],Rapport de charge", "5,0.5"),
        )
    ),
    ("defects", "Defect diameter (um)|100", {}, {"sqrt_area": [88.6227e-6]}),
    ("loops", "Tensile strain (%),Tensile stress (MPa)|0.1,200", {}, {"strain": [1e-3], "stress": [200]}),
    (
        "loops",
        "Gauge strain (Strain 1) (%),stress|0.1,200",
        named(strain=1),
        {"strain": [1e-3], "stress": [200]},
    ),
    (
        "loops",
        "Gauge strain,stress|0.1,200",
        named(strain=1) | {"units": {"strain": "%"}},
        {"strain": [1e-3], "stress": [200]},
    ),
    # The load, stated around the table.
    *(
        ("defects", text.replace("TABLE", "√area [um],stress|100,135"), {}, cycle(135, 0.1))
        for text in (
            *("Load ratio 0.1|TABLE", "# stress ratio R of 0.1, in air|TABLE", "TABLE||Tested at R = 0.1"),
            *("Mean stress = 165 MPa|TABLE", "Mean stress (MPa),165||TABLE", "TABLE|# σm: 0.165 GPa"),
            "Steel,R,Hz|S355,0.1,20||TABLE",
            *(
                "Smin/Smax = 0.1|TABLE",
                "R0.1 series|TABLE",
                "R-value: +0.1|TABLE",
                "Mean stress 165 MPa|TABLE",
            ),
            *(
                "R = 0.1, f = 20 Hz|TABLE",
                "Force range 4 kN, R = 0.1|TABLE",
                "Precrack R = 0.5; test R = 0.1|TABLE",
            ),
        )
    ),
    *(
        ("defects", f"{note}|√area [um],stress|100,135", {}, {"sqrt_area": [1e-4], "normal_amplitude": [135]})
        for note in (
            "# notch R = 5 mm",
            "# mean stress = 0",
            "# no mean stress",
            "# R. Smith, 2019",
            "Fillet R=0.8",
            "Stress range 200 to 400 MPa",
        )
    ),
    *(
        (
            "defects",
            f"{note}|a0 [mm],S|1,90",
            {},
            {"a0": [1e-3], "normal_amplitude": [90], "residual_stress": [-10 * KSI]},
        )
        for note in ("# residual stress -10 ksi", "Compressive residual stress: 10 ksi")
    ),
    (
        "spectrum",
        "Mean stress 100 MPa|Range,n|50,9",
        {},
        {"stress_range": [50], "mean_stress": [100], "count": [9]},
    ),
    (
        "strain_life",
        f"Run-out at 1e6|{LIFE}|0.01,400,900",
        {},
        {"stress_amplitude": [400], "strain_amplitude": [0.01], "cycles": [900]},
    ),
    # More than one tidy block.
    ("crack_lengths", "N,a [mm]|0,1|9,2|0,1|7,3", {}, CRACKS),
    ("crack_lengths", "Specimen 1|N,a [mm]|0,1|9,2|Specimen 2|N,a [mm]|0,1|7,3", {}, CRACKS),
    ("crack_lengths", "N,a|-,mm|0,1|9,2||Operator:,Kim|N,a|-,mm|0,1|7,3", {}, CRACKS),
    ("crack_lengths", "N,a [mm]|Sample 1,|0,1|9,2|Sample 2,|0,1|7,3", {}, CRACKS),
    ("crack_lengths", "N,a [mm],N,a [mm]|0,1,0,1|9,2,7,3", {}, CRACKS),
    ("crack_lengths", "N1,a1 [mm],N2,a2 [um]|0,1,0,1000|9,2,7,3000", {}, CRACKS),
    ("crack_lengths", "A,,B,|N,a [mm],N,a [mm]|0,1,0,1|9,2,7,3", {}, CRACKS | {"specimen": list("AABB")}),
    *(
        ("crack_lengths", f"{headings}|1,0,0|2,9,|3,,7", options, CRACKS | {"specimen": list("AABB")})
        for headings, options in (
            ("a [mm],Cycles A,Cycles B", {}),
            ("a [mm],Cycles (A),Cycles (B)", {}),
            (",Cycles,|a [mm],A,B", {}),
            ("a [mm],A,B", named(cycles="2-3")),
        )
    ),
    (
        "crack_lengths",
        "Cycles,Crack length S1 (mm),Crack length S2 (mm)|0,1,1|7,,3|9,2,",
        {},
        CRACKS | {"specimen": ["S1", "S1", "S2", "S2"]},
    ),
    ("crack_lengths", "N,a [mm]|9,3|5,2|0,1", {}, {"cycles": [9, 5, 0], "crack_length": [3e-3, 2e-3, 1e-3]}),
    (
        "growth_rates",
        "da/dN [m/cycle],R=0.1,R=0.5|1e-9,8,7|2e-8,20,18",
        {"units": {"delta_k": "MPa√m"}},
        RATES,
    ),
    ("growth_rates", ",ΔK (MPa√m),|da/dN [m/cycle],R = 0.1,R = 0.5|1e-9,8,7|2e-8,20,18", {}, RATES),
    (
        "growth_rates",
        "ΔK [MPa√m];0,1;0,5|7;;1e-6|8;1e-6;|18;;2e-5|20;2e-5;",
        {"units": {"growth_rate": "mm/cycle"}},
        RATES,
    ),
    (
        "growth_rates",
        "R=0.1,,R=0.5,|dK [MPa√m],rate [m/c],dK [MPa√m],rate [m/c]|8,1e-9,7,1e-9|20,2e-8,18,2e-8",
        {},
        RATES,
    ),
    ("growth_rates", "dK [MPa√m],rate [m/c]|# R = 0.1|8,1e-9|20,2e-8|# R = 0.5|7,1e-9|18,2e-8", {}, RATES),
    (
        "crack_lengths",
        'N,"Crack length|[mm]",note|0,1,"two|lines"|9,2,5" gauge||Tested in air at 20 C',
        {},
        {"cycles": [0, 9], "crack_length": [1e-3, 2e-3]},
    ),
    (
        "materials",
        "Grade,Hardness (HBW),Hardness (HV10),σ′f,C|A,200,210,900,0.4",
        {},
        {
            "name": ["A"],
            "brinell_hardness": [200],
            "vickers_hardness": [210],
            "fatigue_strength_coefficient": [900],
        },
    ),
]


@pytest.mark.parametrize(("kind", "text", "options", "tidy"), FORMS, ids=[form[1] for form in FORMS])
def test_a_form_gives_the_tidy_table(write, kind, text, options, tidy):
    table = read(write, kind, text, options)
    pd.testing.assert_frame_equal(table, pd.DataFrame(tidy), check_dtype=False, rtol=1e-6, atol=0)


@pytest.mark.parametrize(
    ("heading", "failure", "runout"),
    [
        *(("", "", life) for life in (">1e7", "> 10 000 000", "≥10⁷", "1e7+", "1×10^7 run-out", "1e7 (R/O)")),
        *((",Remark", ",", f"1e7,{word}") for word in ("Run out", "no failure", "DNF", "did not fail", "RO")),
        (",Status", ",Failed", "1e7,Runout at 1e7"),
        (",Failed", ",yes", "1e7,no"),
        *((",Remark", ",", f"1e7,{word}") for word in ("no crack", "→", "non rompue", "не разрушился")),
        (",Failed", ",F", "1e7,S"),
        ("", "", "1e7*|* did not fail"),
        ("", "|Run-outs", "1e7"),
        (",Broken?", ",1", "1e7,0"),
        (",Failure", ",surface", "1e7,not broken"),
    ],
)
def test_run_outs_as_labs_mark_them(write, heading, failure, runout):
    table = read(write, "strain_life", f"{LIFE}{heading}|0.01,400,900{failure}|0.001,200,{runout}", {})
    assert table[["cycles", "runout"]].to_numpy().tolist() == [[900, False], [1e7, True]]


REFUSALS = [
    ("defects", "a0 [mm],stress,comment|1,100,R = 0.5", {}, "row 2 states an R"),
    ("defects", "a0 [mm],stress (R=10)|1,100", {}, "not one number below 1"),
    ("defects", "a0 [mm],stress (local max)|1,100", {"units": {"normal_amplitude": "MPa"}}, "not its unit"),
    ("crack_lengths", "N,2a [mm]|0,1", named(crack_length=2), "twice the crack length"),
    ("strain_life", "strain,stress,log N|0.01,400,3", named(cycles=3), "a logarithm"),
    *(("history", f"stress|{cell}|1|2", {}, "row 2") for cell in ("NaN", "n/a", "#DIV/0!", "lost", "(35)")),
    ("defects", "id,a0 [mm],stress|a,n/a,n/a|b,1,100", {}, "row 2, a0"),
    ("history", "t,gauge (tsi)|0,1", named(stress="gauge"), "unknown unit 'tsi'"),
    ("history", "t,gauge (ksi)|0,1", named(stress=2) | {"units": {"stress": "MPa"}}, "both 'MPa' and 'ksi'"),
    ("history", "t,gauge_mm|0,1", named(stress=2) | {"units": {"stress": "MPa"}}, "cannot be converted"),
    ("history", "All values are ksi|stress|1", {}, "row 1 speaks of ksi"),
    ("history", "stress|1||2", {}, "row 3, stress: the cell is empty"),
    ("history", "stress|1|lost|2", {}, "row 3, stress: 'lost' is not a number"),
    ("history", "time,stress|0,1|1,|2,3", {}, "row 3, stress: the cell is empty"),
    ("history", "time,stress|0,1|2,5|1,3", {}, "row 4: the time goes back"),
    ("history", "0,100|1,250", {}, "--column stress POSITION.* --decimal"),
    ("history", "stress,cycles|200,10|100,5000", {}, "as in a spectrum"),
    ("defects", "Area (px),stress|9,100", {"units": {"area": "um2"}}, "cannot be converted"),
    ("defects", "a0 [mm],Max stress|1,100", PORE, "no amplitude without stress_ratio"),
    ("defects", "a0 [mm],Mean stress|1,100", PORE, "no normal_amplitude"),
    ("defects", "a0 [mm],von Mises|1,100", PORE, "'von Mises' may change"),
    ("defects", "a0 [mm],FE result [MPa]|1,100", PORE, "--column normal_amplitude"),
    ("defects", "a0 [mm],stres|1,100", PORE, "'stres' may change"),
    ("defects", "a0 [mm],Load (kN)|1,100", PORE, "--section"),
    ("defects", "a0 [mm],stress,Local mean stress|1,100,50", {}, "--column mean_stress"),
    ("defects", "a0 [mm],stress,Mean|1,100,50", {}, "--column mean_stress Mean"),
    ("defects", "a0 [mm],stress,Local ratio R|1,100,0", {}, "--column stress_ratio"),
    ("defects", "a0 [mm],stress,R,mean stress|1,100,-1,50", {}, "row 2: the mean stress is 50"),
    ("defects", "a0 [mm],stress,mean stress|1,100,-150", {}, "never reaches tension"),
    ("defects", "a0 [mm],stress,loading|1,100,torsion", {}, "row 2 is a torsion test"),
    ("defects", "a0 [mm],Stress range at root|1,100", named(normal_amplitude=2), "is stress_range"),
    ("defects", "id,a0 [mm],stress|a,1,100||b,2,", {}, "row 4, normal_amplitude: the cell is empty"),
    ("defects", "id,a0 [mm],stress|a,1,100|b,,|c,1,100", {}, "row 3, a0: the cell is empty"),
    ("defects", 'a0 [mm],stress,note|1,100,"big|2,200,5"|3,300,', {}, "row 2: a quotation mark"),
    ("defects", " ,Label,Area [um2]|1,,900|2,Mean,900", PORE, "row 3, 'Mean', sums up"),
    (
        "limits",
        "type,fatigue limit|bending,200",
        {"optional": ["loading", "stress_ratio"]},
        "--column loading",
    ),
    ("strain_life", f"{LIFE},note|0.01,400,900,retest of a run-out", {}, "row 2: .* may mark a run-out"),
    ("strain_life", f"{LIFE},runout|0.01,400,>900,no", {}, "both as a failure and as a run-out"),
    ("strain_life", f"{LIFE},status|0.01,400,900,1", {}, "--column failed status"),
    ("strain_life", f"{LIFE},shear strain|0.01,400,900,0.01", {}, "only axial"),
    ("strain_life", "strain,stress,Reversals|0.01,400,900", named(cycles=3), "is reversals"),
    ("crack_lengths", "N,a [mm],R|0,1,0.1|9,2,0.5", {}, "row 3: stress_ratio changes"),
    ("crack_lengths", "N,a [mm],Load [kN]|0,1,5|9,2,4", {}, "row 3: force changes"),
    ("crack_lengths", "N,a [mm]|0,1||N,a [in]|0,1", {}, "row 4 starts a table with other headings"),
    ("crack_lengths", "N,a [mm]|0,1||id,N,a [mm]|A,0,1", {}, "row 4 starts a table with other headings"),
    ("crack_lengths", "N,a|-,mm|0,1||N,a|-,in|0,1", {}, "row 6 starts a table with other"),
    ("crack_lengths", "strain,stress|0.001,200", {}, "'strain', 'stress'.* looks like a table of loops"),
    ("crack_lengths", "N,a [mm]|0,1", named(cycles=7), "no column 7"),
    *(
        ("defects", f"{note}|a0 [mm],stress|1,100", {}, "speaks of the load.* none")
        for note in (
            "R = 1/3",
            "R = 0.1 and 0.5",
            "# mean stress 200",
            "# pulsating load",
            "R = 10",
            "Tension-tension tests",
        )
    ),
    ("defects", "R = 0.1|a0 [mm],stress|1,100||Row 1 was at R = 0.5", {}, "speaks of the load"),
    *(
        ("defects", f"{title}|a0 [mm],stress|1,100", {}, "--column stress_range stress")
        for title in ("# stresses are ranges", "Stress range vs life", "Stress = maximum stress, R = 0.1")
    ),
    ("defects", "Torsion tests|a0 [mm],stress|1,100", {}, "may not be plain normal_amplitude"),
    ("spectrum", "Counts are half cycles|Range,Count|100,1", {}, "may not be plain count"),
    ("defects", "Diameter (mm),stress,Nf|6,300,9000", {}, "that of a specimen"),
    ("defects", "Slice,Count,Total Area [um2]|a,120,9000", {}, "a sum"),
    ("defects", "Radius [um],stress|50,100", named(sqrt_area=1), "is a radius"),
    ("defects", "Area3d [um2],stress|50,100", named(area=1), "whole surface"),
    ("defects", "a0 [mm],Schwingbreite|1,400", named(normal_amplitude=2), "is stress_range"),
    ("spectrum", "Range,Cumulative cycles|100,1", named(count=2), "a running total"),
    ("spectrum", "Range,Half cycles|100,1", named(count=2), "half cycles"),
    ("spectrum", "Range,Count|0-50,1", {}, "is a span"),
    ("spectrum", "Range (ksi),Mean,Count|10,5,1", {}, "'Mean' has no unit.* --unit mean_stress"),
    (
        "strain_life",
        "Strain (%),Plastic strain,stress,Nf|1,0.008,400,900",
        {},
        "'Plastic strain' has no unit",
    ),
    ("strain_life", f"{LIFE}|0.01,400,900*|* broke at the grip", {}, "row 2: .* footnote"),
    ("crack_lengths", "N,Δa [mm]|0,1", named(crack_length=2), "an increment"),
    ("crack_lengths", "Cycles,2a (mm)|0,1|9,2", {}, r"'Cycles', '2a \(mm\)'"),
    ("spectrum", "Stress range,Number in block|100,1|50,9", {}, "'Stress range', 'Number in block'"),
    ("growth_rates", "Kmax [MPa√m],rate [m/c]|10,1e-8", {}, "no delta_k without"),
    ("growth_rates", "Kmax [MPa√m],rate [m/c],R|10,1e-8,0.5", named(delta_k=1), "--column k_max"),
    ("growth_rates", "dK [MPa√m],rate [m/c],Pmax,Pmin|10,1e-8,8,4", {}, "an R of their own"),
    ("history", "t,gauge (tsi)|0,1", named(stress=2) | {"units": {"stress": "MPa"}}, "unknown unit 'tsi'"),
    ("history", "t,gauge (MPa) (x1000 total)|0,1", named(stress=2), "unknown unit"),
    ("materials", "name,Fatigue limit (MPa),R|A,200,0.1", {}, "that at R = −1, but 'R' is 0.1"),
    ("materials", "name,YS (ksi),UTS|A,50,800", {}, "'UTS' has no unit"),
    ("materials", "name,HB|A,200 HV", {}, "cannot be converted to HB"),
    ("loops", "strain,force [kN]|0.001,2", {"section": "78.5"}, "with its unit"),
]


@pytest.mark.parametrize(("kind", "text", "options", "message"), REFUSALS, ids=[one[1] for one in REFUSALS])
def test_a_doubtful_table_is_refused_in_one_line(write, kind, text, options, message):
    with pytest.raises(InputError, match=message) as error:
        read(write, kind, text, options)
    assert "\n" not in str(error.value)


def test_a_column_in_doubt_can_be_left_out(write):
    table = read(write, "defects", "a0 [mm],stress,Mean|1,100,50", named(mean_stress="none"))
    assert list(table) == ["a0", "normal_amplitude"]
    assert table.attrs["warnings"] == ["These columns are not used: Mean."]


@pytest.mark.parametrize(
    ("kind", "text", "warning"),
    [
        ("strain_life", f"{LIFE}|0.01,400,900|0.001,200,2e6|0.001,210,2e6", "2 of the failures .* 2,000,000"),
        ("strain_life", f"{LIFE},Temperature|0.01,400,900,20|0.01,300,500,600", "differ in 'Temperature'"),
        ("strain_life", f"{LIFE}|0.01,400,900|0.001,200,10000412|0.001,210,10002077", "2 of .* just over"),
        ("strain_life", f"{LIFE}|0.001,200,5123400||The last test was a run-out", "speaks of run-outs"),
        (
            "strain_life",
            "Range,,Life|Strain,Stress,Nf|0.01,400,900",
            "'Range' is taken to stand over 'Stress'",
        ),
        ("defects", "Stress amplitude 300 MPa|√area [um]|100", "300 MPa' is not used"),
        ("history", "# Mean stress = 150 MPa|stress|80|-80", "150 MPa' is not used"),
        ("spectrum", "Residual stress = 150 MPa|Range,n|50,9", "150 MPa' is not used"),
        ("crack_lengths", "N,a [mm],R|0,1,0.5|9,2,0.5", "states stress_ratio = 0.5"),
        ("crack_lengths", "N,a [mm]|0,1|#5,9|9,2", "left out: 3"),
    ],
)
def test_what_is_suspect_gets_its_own_warning(write, kind, text, warning):
    assert re.search(warning, " ".join(read(write, kind, text, {}).attrs["warnings"]))


@pytest.mark.parametrize("kind", KINDS)
def test_each_sample_is_told_from_the_other_kinds_and_reads_back(samples, tmp_path, kind):
    path = samples / f"{kind}.csv"
    assert kinds_of(path, list(KINDS)) == [kind]
    describe(path)[1].to_csv(tmp_path / "tidy.csv", index=False)
    table = read_table(path, kind)
    pd.testing.assert_frame_equal(read_table(tmp_path / "tidy.csv", kind), table, rtol=1e-12, atol=0)
    pd.testing.assert_frame_equal(read_table(table, kind), table, check_exact=True)


@pytest.mark.parametrize(
    ("text", "kinds"),
    [
        ("strain,stress,cycles|0.01,400,900|0.005,300,9000", ["strain_life"]),
        ("strain,stress,cycles|0.01,400,1|-0.01,-400,1", ["loops"]),
        ("cycles,crack depth [mm]|0,1", ["crack_lengths"]),
        ("id,Volume [mm3]|1,0.1", ["defects"]),
        ("Max stress 200 MPa|Label,Area [um2]|P1,900", ["defects"]),
        ("time,stress|0,1", ["history"]),
        ("x,y|0,1", []),
    ],
)
def test_kinds_with_like_headings(write, text, kinds):
    assert kinds_of(write(text.replace("|", "\n")), list(KINDS)) == kinds


def test_an_undecided_kind_gets_the_flags_that_would_work(write):
    path = write("N,a [mm],dK [MPa√m],da/dN [mm/cycle]\n0,1,9,1e-5\n")
    with pytest.raises(InputError, match="--kind crack_lengths or --kind growth_rates"):
        describe(path)
    assert list(describe(path, "crack_lengths")[1]) == ["cycles", "crack_length [m]"]
    with pytest.raises(InputError, match="no cycles column"):
        read_any(write("Strain amplitude,Stress amplitude\n0.01,400\n"), ["loops", "strain_life"])


def test_a_data_frame_is_read_like_a_file_and_left_alone():
    frame = pd.DataFrame(
        {"Area [um2]": [900, 2500], "Stress range": ["30 ksi", 200], "id": [7, 8]}
    ).set_index("id")
    before = frame.copy()
    table = read_table(frame, "defects")
    assert table["id"].tolist() == ["7", "8"]
    assert_allclose(table[["sqrt_area", "normal_amplitude"]], [[30e-6, 15 * KSI], [50e-6, 100]], rtol=1e-6)
    assert frame.equals(before)
    assert not frame.attrs
    plain = pd.DataFrame({"sqrt_area": [1e-4, np.nan], "normal_amplitude": 100})
    assert read_table(plain[:1], "defects")["sqrt_area"].tolist() == [1e-4]
    with pytest.raises(InputError, match="DataFrame: row 2, sqrt_area: the cell is empty"):
        read_table(plain, "defects")
    with pytest.raises(InputError, match="row 2, a0: the cell is empty"):
        read_table(pd.DataFrame({"a0": [1e-4, None, 1e-4]}), "defects", **PORE)
    with pytest.raises(InputError, match="no unit"):
        read_table(plain.rename(columns={"sqrt_area": "√area"}), "defects")
    bare = pd.DataFrame([[0, 1.5], [9, 2]])
    table = read_table(bare, "crack_lengths", **named(cycles=1, crack_length=2), units={"crack_length": "mm"})
    assert_allclose(table, [[0, 1.5e-3], [9, 2e-3]])


def test_a_selection_keeps_its_rows_and_the_result_can_be_changed(samples):
    table = read_table(samples / "defects.csv", "defects")
    assert row_numbers(read_table(table[table["runout"]], "defects")).tolist() == [4]
    again = read_table(table, "defects")
    again.loc[0, "sqrt_area"] = 1
    assert table.loc[0, "sqrt_area"] == pytest.approx(92.5e-6)


def test_one_bad_material_spoils_only_its_row(write):
    rows, _ = read_materials(write("Steel,YS,UTS\n#4,300,-\nB,high,500\nC\x07,400,600\n"))
    assert [(number, name) for number, name, _ in rows] == [(2, "#4"), (3, "B"), (4, "C?")]
    assert dict(rows[0][2]) == {"name": "#4", "yield_strength": 300}
    assert "row 3, yield_strength: 'high' is not a number" in str(rows[1][2])
