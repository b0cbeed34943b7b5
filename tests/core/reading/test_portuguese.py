"""Portuguese files, against values worked out on paper, and the words that were kept out."""

import pytest

from reliability_core.data.life_data import size_of, totals_of
from reliability_core.reading import read_life_data
from reliability_core.reading.date_cells import Period, is_date, period_of
from reliability_core.reading.headers import scale, tags
from reliability_core.reading.vocabulary import fold, is_a_fault
from tests.core.reading.helpers import as_file, question, read, shorthand, suggested


@pytest.mark.parametrize(
    ("text", "lives", "unit"),
    [
        ("Ciclos,Situação|120,Falha|300,Suspensão|250,Falha", "120 250 300+", "cycles"),
        ("Manobras;Estado|120;Avariado|300;Em serviço|250;Avariado", "120 250 300+", "operations"),
        ("Acionamentos;Falhou|120;Sim|300;Não|250;Sim", "120 250 300+", "actuations"),
        ("Solicitações;Censurado|120;Não|300;Sim|250;Não", "120 250 300+", "demands"),
        ("Idade (anos);Estado|3;Com falha|7;Sem falha|5;Com falha", "3 5 7+", "years"),
        (
            "Tempo até a falha (h);Estado;Qtde|1.200,5;Falhou;2|87,25;Falhou;1|2.000;Não falhou;9",
            "87.25 1200.5x2 2000+x9",
            "hours",
        ),
        (
            "Quilometragem;Modo de falha|900;Vazamento|1500;Nenhum|700;Desgaste|800;Preventiva",
            "700 800+ 900 1500+",
            "kilometres",
        ),
        (
            "Última inspeção (ciclos);Falha detectada (ciclos);Quantidade|0;100;2|100;200;3|200;;5",
            "0-100x2 100-200x3 200+x5",
            "cycles",
        ),
        (
            "Ciclos;Falhas;Sobreviventes|até 100;2;0|100 a 200;3;4|mais de 200;0;5",
            "0-100x2 100-200x3 200+x9",
            "cycles",
        ),
        (
            "Ciclos;Em risco;Falhas|100;10;2|200;8;3|300;4;1",
            "100x2 200x3 200+ 300 300+x3",
            "cycles",
        ),
        (
            "Ciclos na montagem;Ciclos na remoção;Situação|100;350;Avaria|350;900;Preventiva",
            "250 550+",
            "cycles",
        ),
        (
            "Milhares de ciclos;Estado|12;Falha|30;Suspensão|25;Falha",
            "12 25 30+",
            "thousands of cycles",
        ),
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8", "cp1252"])
def test_lives(text, lives, unit, encoding):
    data = read_life_data(as_file(text).decode().encode(encoding))
    assert (shorthand(data), data.unit, data.source.warnings) == (lives, unit, ())


def test_a_log_of_tests():
    rows = [
        f"{name};{day}/01/2024;{'Reprovado' if day == failed else 'Aprovado'}"
        for name, days, failed in (("G1", 3, 23), ("G2", 5, None), ("G3", 4, 24))
        for day in range(21, 21 + days)
    ]
    assert shorthand(read("|".join(["Gerador;Data;Resultado", *rows]))) == "3 4 5+"


@pytest.mark.parametrize(
    ("repair", "lives"), [("renews", "50+ 100 150 200+ 400+"), ("first", "100 400+")]
)
def test_a_history_of_repairs(repair, lives):
    text = (
        "Equipamento;Ciclos acumulados;Evento|A;100;Falha|A;300;Substituição preventiva|"
        "A;450;Manutenção corretiva|A;500;Fim|B;400;Fim"
    )
    assert question(text).option == "repair"
    assert shorthand(read(text, repair=repair)) == lives


def test_dated_lives_with_the_names_of_months():
    text = (
        "Série;Data de instalação;Data da falha|A1;01/set/2023;11/out/2023|"
        "A2;1 fevereiro 2024;3 março 2024|A3;01-dez-2023;"
    )
    data = read(text, as_of="2024-03-10")
    assert (shorthand(data), data.unit) == ("31 40 100+", "days")


def test_a_warranty_table():
    text = "Mês;Vendidos;set/24;out/24;nov/24|ago/24;100;1;2;3|set/24;50;;4;5"
    data = read(text)
    assert (shorthand(data), data.unit) == ("1x5 2x7 2+x41 3x3 3+x94", "months")


def test_totals():
    totals = totals_of(read("Usina;Nº de falhas;Solicitações|Norte;2;140|Sul;0;90|Leste;5;310"))
    assert (totals.failures.tolist(), totals.demands.tolist()) == ([2, 0, 5], [140, 90, 310])


@pytest.mark.parametrize("footer", ["Total geral;670", "Soma;670", "Média;223,3", "Totais;670"])
def test_a_footer(footer):
    data = read(f"Peça;Ciclos;Estado|A;120;Falha|B;300;Suspensão|C;250;Falha|{footer};")
    assert shorthand(data) == "120 250 300+"
    assert any(said.startswith("Left out as totals") for said in data.source.understood)


@pytest.mark.parametrize(
    "text", ["Sem falha", "Sem fissuras", "Sem sinais de desgaste", "Nenhuma avaria", "Não falhou"]
)
def test_a_fault_that_is_denied_is_none(text):
    assert not is_a_fault(fold(text))


def test_a_word_that_was_left_out_is_asked_about():
    text = "Tempo;Estado|120;Falha|300;Suspenso|250;Falha"
    assert size_of(read(text, **suggested(question(text)))) == "3 units, 2 failed"


@pytest.mark.parametrize(
    "header", ["Data", "Raw data", "Tempo", "SEM", "Sim", "De", "ATE", "Set", "Partidas", "mil"]
)
def test_headers_of_other_languages_gain_no_meaning(header):
    assert (tags(header), scale(header)) == (frozenset(), 1)


@pytest.mark.parametrize("name", ["Set 1", "SET-12", "Out 3", "Marco 10", "Data set 2"])
def test_a_numbered_name_is_no_month(name):
    assert not is_date(name)
    assert period_of(name) == Period(int(name.replace("-", " ").split()[-1]), "")


def test_a_numbered_name_among_dates_is_a_bad_row():
    text = "Installed,Failed on|2020-01-01,2020-01-11|2020-01-01,Out 2021|2020-01-01,2020-01-21"
    data = read(text, skip_bad_rows=True)
    assert shorthand(data) == "10 20"
    assert "'Out 2021' is not a date" in data.source.warnings[0]


def test_english_failure_modes_that_look_portuguese():
    data = read("Hours,Failure mode|10,SIM|20,Crack (SEM)|30,SIM|40,None|50,Crack (SEM)")
    assert shorthand(data) == "10 20 30 40+ 50"
    assert (
        "The failure modes in 'Failure mode' are 'Crack (SEM)' and 'SIM'" in data.source.understood
    )
