"""The reader's words in European and Brazilian Portuguese.

`reading/concepts.py` says what each list is for. These are left out, or stand only in phrases:

- data (English), tempo (speed, in German), sem (SEM), mil (a thousandth of an inch), ate (English)
- suspenso (failed, in Spanish), partidas (batches), mediana (medium), cursos (courses)
- words that Spanish or French spell alike and do not list, such as quebrado, conforme and máximo,
  since they would change how files in those languages are read
"""

_TIME = "tempos? (?:d[aeo]|ate|em|entre|total|acumulado)"
_DATED = (
    "falha|avaria|instalacao|montagem|entrada|remocao|retirada|substituicao|troca|teste|ensaio"
    "|inspecc?ao|evento|ocorrencia|inicio|fim|venda|compra|entrega"
)
_WITHOUT_A_FAULT = (
    "(?:sem|sem (?:sinal|sinais|indicios?|registr?o) de|ausencia de|livre de) (?:falh|avaria|defeit"
    "|vazament|fuga|desgaste|dano|quebra|rotura|ruptura|fratura|fissura|fadiga|corrosao|queima)*"
)

# The status of a unit

FAILED = """falha, falhas, falhou, falhado, falhada, com falha, em falha, avaria, avariado,
    avariada, avariou, quebra, quebrou, rotura, defeito, com defeito, defeituoso, defeituosa,
    reprovado, reprovada, reprovou, nao passou, nao conforme, nao ok, insucesso, insatisfatorio,
    nao censurado, nao censurada"""
RUNNING = """censurado, censurada, censura, censura a direita, censurado a direita,
    censurada a direita, suspensao, sobrevivente, sobreviveu, funcionando, a funcionar,
    em funcionamento, em servico, ao servico, em operacao, em uso, sem falha, sem falhas,
    sem avaria, sem defeito, nao falhou, nao avariou, aprovado, aprovada, passou, sucesso,
    satisfatorio"""
PASSED = "aprovado, aprovada, passou, sucesso, satisfatorio"
LEFT = "censura a esquerda, censurado a esquerda, censurada a esquerda"
INTERVAL = "intervalo, censura intervalar"
TRUE = "verdadeiro, sim"
FALSE = "falso, nao, n"
DOUBTFUL_YES = "s"
MISTYPED_FAILED = "falhou"
LEGEND_LINK = "significa"

# Failure modes and reasons for removal

NO_MODE = "nenhum, nenhuma"
ALSO_MODES = "rotura, quebra, sim"
LIKELY_NO_FAILURE = f"""ainda, cens*, suspensao, sobrevive(?:u|ntes?), em (?:servico|uso|operacao),
    remov*, prevent*, planejad[oa], {_WITHOUT_A_FAULT}, nao falhou,
    fim d[eo] (?:teste|ensaio|estudo)"""
MISTYPED_RUNNING = "censurado"
MAYBE_NO_FAILURE = f"""nao, nenhuma?, {_WITHOUT_A_FAULT}, susp*, servico, substituicao, troca,
    manutencao, revisao, fim d[aeo], sucata"""
PLANNED = """preventiv*, programad[oa], planejad[oa],
    (?:manutencao|substituicao|troca|paragem) planeada, modif*, revisao geral, desativad[oa],
    fim d[eo] (?:teste|ensaio|estudo), ^inspecc?ao$, para inspecc?ao"""
UNPLANNED = "nao, devido, apos, depois d[aeo]"
FAULT = """falh*, avaria, avarias, avariad[oa], avariou, defeit*, vazamentos?, fuga, desgaste,
    rotura, ruptur*, quebra, quebrou, fratur*, fissuras?, corro*, queim*, fadiga, emperrou,
    encravad[oa], danificad[oa], curto circuito"""
NOT_A_FAULT = f"nao, nenhuma?, {_WITHOUT_A_FAULT}"

# The events of a history

END_OF_RECORD = """fim, atual, hoje, leitura atual, fim do registo, fim do registro, fim de registo,
    fim de registro, fim da observacao, fim de observacao, fim do teste, fim do ensaio,
    fim do estudo"""
NO_EVENT = "nao"
CORRECTIVE = "corretiv[oa], nao (?:programad|planejad|planead)[oa]"
REPAIR = "repar*, conserto, consertad[oa]"
RENEWAL = "substituicao, substituicoes, trocas?, renovacao, revisao geral"
CHECK = "inspecc?ao, verificacao, leitura, test*, ensaio"
INSTALLATION = "instal*, montagem, comissionamento, entrada em (?:servico|operacao)"
RETIREMENT = "remov*, remocao, desmontagem, desativad[oa], desativacao, sucata, sucatead[oa]"
THE_UNIT = "unidade"

# What ages count

UNIT_DEMANDS = "demandas?, solicitacao, solicitacoes"
UNIT_CYCLES = "ciclos?"
UNIT_OPERATIONS = "operacoes, manobras"
UNIT_STARTS = "arranques, partidas (?:ate|na|do|da)"
UNIT_ACTUATIONS = "acc?ionamentos, ac?tuacoes, ac?tivacoes"
UNIT_SHOCKS = "choques"
UNIT_LANDINGS = "pousos, aterragens, aterrissagens"
UNIT_FLIGHTS = "voos"
UNIT_REVOLUTIONS = "revolucoes, rotacoes"
UNIT_USES = "usos, utilizacoes"
UNIT_PAGES = "paginas"
UNIT_KILOMETRES = "km, quilometros?, quilometragem"
UNIT_MILES = "milhas"
UNIT_SECONDS = "segundos"
UNIT_MINUTES = "minutos"
UNIT_HOURS = "horas"
UNIT_DAYS = "dias"
UNIT_WEEKS = "semanas"
UNIT_MONTHS = "meses"
UNIT_YEARS = "anos"
TIME = f"{_TIME}, duracao"
HUNDREDS = "centenas de (?:operacoes|manobras|solicitacoes)"
THOUSANDS = "milhar, milhares"
MILLIONS = "milhao, milhoes"
BILLIONS = "bilhao, bilhoes, mil milhoes, milhares de milhoes"
BEFORE_A_FACTOR = "em"

# Usage rates, such as "Starts per month"

USAGE = "utilizacao, testes por, ensaios"
PER = "por, ao"
END_OF_WHAT_IS_COUNTED = "ao"
PER_DAY = "dia"
WEEKLY = "semanais"
PER_WEEK = "semana"
MONTHLY = "mensal, mensais"
PER_MONTH = "mes"
YEARLY = "anuais"
PER_YEAR = "ano"

# Parts of headers

NUMBER_SUFFIX = "no"
ITEM = "unidade, item, equipamento, amostra, corpo de prova, provete"
EQUIPMENT = """valvula, bomba, motor, gerador, disjuntor, compressor, veiculo, viatura, caminhao,
    camiao, equipamento"""
SITE = "planta, subestacao, estacao"
NUMBER_BEFORE_OF = "numero, no"
OF = "de"
NOT_BEFORE_FAILED = "nao"
FAILED_AFTER_NOT = "falh*, avari(?:ou|aram|ad[oa]s?)"
CENSORED = "censurad[oa]"

# What a header suggests about its column

HEADER_LIFE = f"{_TIME}, vida, idade, duracao, sobrevivencia, hodometro, horimetro"
HEADER_SERIAL = "serie"
HEADER_ID = "identif*, linha, registo, ordem"
HEADER_NUMBERED = "no, numero"
HEADER_DATE = f"data (?:d[aeo] )?(?:{_DATED}), ano"
HEADER_NOTE = "notas?, comentarios?, observacoes, descricao, ^nome$, nome d[aeo]"
HEADER_OTHER = """por, taxa de, nominal, reparacao, (?:tempo|horas) de reparo, custos?, preco,
    percent*, porcentagem, probabilidade, fracao, proporcao, vida de projec?to, em risco"""
HEADER_CONSEQUENCE = """repar*, custos?, paragem, acao, acoes, substituicao, remocao, severidade,
    gravidade, consequencias?, falh*, defeitos?, avarias?"""
HEADER_RATE = "por, taxa de, nominal"
HEADER_CONDITION = "temperatur*, tensao, pressao"
HEADER_DOWNTIME = """indisponibilidade, (?:tempo|duracao) d[aeo] (?:parada|reparo),
    (?:tempo|duracao|horas) d[ae] (?:paragem|reparacao|manutencao), tempo parado"""
HEADER_BRIEF = """(?:tempo|duracao) d[aeo] (?:curso|resposta|partida|arranque),
    tempo de (?:fecho|fechamento|abertura)"""
HEADER_PERSON = "inspetor, responsavel"
HEADER_PAPERWORK = """data (?:prevista|programada|planejada|planeada), vencimento, relatorio,
    aprovacao, encerramento"""
HEADER_WORK_ORDER = "orde(?:m|ns) de (?:servico|trabalho|manutencao), chamado"
HEADER_WEAR = "desgaste, espessura, profundidade, degradacao, erosao, vibracao, folga, medicao"
HEADER_SUBSET = "conjunto de dados"
HEADER_AT_RISK = "em risco, sob risco, expost[oa]s"
HEADER_TESTED = "testad[oa]s, ensaiad[oa]s, inspecionad[oa]s, tamanho da amostra"
HEADER_RETURNS = "^(?:devolucoes|devolvid[oa]s)$, ^(?:defeituos[oa]s|rejeitad[oa]s|reprovad[oa]s)$"
HEADER_PASSED = "^(?:aprovad[oa]s?|passou|passaram|sucessos?)$"
HEADER_CUMULATIVE = "acumul*, ate a data, ate agora"
HEADER_GAP = "entre, desde [ao] ultim[ao]"
HEADER_INSPECTION = "inspecc?ao, vistoria, verificacao"
HEADER_FITTING = "instalacao, montagem"
HEADER_REMOVAL = "remov*, remocao, desmontagem, substituicao, troca, (?:data d[ae]|na) retirada"
HEADER_INSTALLED = """instal*, montagem, comissionamento,
    (?:entrada|colocacao) em (?:servico|operacao|funcionamento),
    data d[ae] (?:venda|compra|entrega)"""
HEADER_CURRENT = "atual, atuais, actual, actuais, hoje, ultima leitura"
HEADER_SHIPPED = "expedi*, enviad*, vendid*, produzid[oa]s, fornecid[oa]s"
HEADER_COUNTER = "contador, leitura, hodometro, horimetro"
HEADER_AGE = "idade"
HEADER_USAGE = "operacao, funcionamento, servico, operacoes, solicitacoes"
HEADER_STATUS = "status, estado, situacao"
HEADER_INDICATOR = "resultado, condicao"
HEADER_PLAIN_STATUS = "^status$"
HEADER_FAIL = "falh*, avarias?, avariad[oa]s?, avariou, avariaram, quebras?, quebrou, evento"
HEADER_SURVIVE = """sobreviventes?, sobreviveu, sobreviveram, susp*, funcionando,
    (?<!entrada )(?<!colocacao )em (?:servico|operacao|funcionamento), sem (?:falh|avaria)*"""
HEADER_CENSOR = "cens*"
HEADER_NEGATION = f"""nao, {_WITHOUT_A_FAULT}, passou,
    ou (?:falh|avaria|suspensao|censura)*, (?:falha|falhou|avaria) ou"""
HEADER_MODE = "modo, causa, motivo, tipo d[ae] (?:falha|avaria|defeito), mecanismo de falha"
HEADER_COUNT = "quantidade, qtde?, contagem"
HEADER_MAYBE_COUNT = "^(?:numero|unidades|itens|freq*|ocorrencias|repeticoes)$"
HEADER_ENTRY = "entrada, trunc*"
HEADER_LOWER = "inferior, ultima (?:inspecc?ao|vistoria|verificacao)"
HEADER_UPPER = """superior, (?:falha|avaria) (?:detec?tada|encontrada),
    primeira (?:inspecc?ao com )?(?:falha|avaria)"""
HEADER_START = "inicio, inicial, iniciais, desde, instalacao"
HEADER_END = "^fim, (?:data|de|do|no) fim, final, finais, saida"
HEADER_GROUP = """grupo, lote, modelo, planta, usina, populacao, estacao, subestacao, localizacao,
    frota, fornecedor, fabricante, projeto, material, variant*, versao, regiao, tratamento,
    posicao"""
HEADER_KIND = "tipo, categoria"

# Headers that settle a finer point

WAY_OF_RUNNING = "modo de (?:operacao|funcionamento)"
COUNT_WORDS = """quantidade, qtd, qtde, contagem, numero, no, de, unidades, itens, pecas, falhas,
    avarias"""
TALLY = "^(?:falhas|avarias)$, ^(?:numero|no|n|total|qtde?|quantidade)(?: de)? (?:falhas|avarias)"
TESTS = "ensaios, (?:número|numero|nº) de testes"
TEST = "ensaios?"
SAMPLE = "amostra"
AT = "(?:na|ate a) (?:falha|avaria)"
ORDINALS = "primeira, segunda(?= (?:falha|avaria)), terceira, quarta, quinta(?= (?:falha|avaria))"
CALLED_A_PART = "^(?:tipo de )?(?:peca|componente)s?$"
CALLED_A_GROUP = "*grup*"
JUST_NAME = "nome, nome da unidade"
ROW_NUMBER = "linha, registo, ordem"

# Samples side by side

SAMPLE_STATUS = "*cens*"
SAMPLE_COUNT = "*freq*, quantidade, qtde?"
NO_SAMPLE_NAME = "coluna, variavel"

# Cells with numbers

SURVIVOR_MARK = "suspensão, sobreviveu"
BAND_TO = "a, até"
PLAIN_BAND_TO = "até"
BAND_OVER = "mais de, acima de"
BAND_ONWARDS = "ou mais"
BAND_UNDER = "até, abaixo de"

# Totals below a table

BEFORE_TOTAL = "sub ?"
TOTAL = r"total, totais, somat[oó]rio, soma d[aeo]s? \w+"
AFTER_TOTAL = "de, das, dos, geral, ciclos, falhas, avarias"
STATISTIC = "media, soma, contagem, desvio padrao"

# Dates and periods

JANUARY = "jan, janeiro"
FEBRUARY = "fev, fevereiro"
MARCH = "mar, marco"
APRIL = "abr, abril"
MAY = "mai, maio"
JUNE = "jun, junho"
JULY = "jul, julho"
AUGUST = "ago, agosto"
SEPTEMBER = "set, setembro"
OCTOBER = "out, outubro"
NOVEMBER = "nov, novembro"
DECEMBER = "dez, dezembro"
DOUBTFUL_MONTHS = "set, out, marco"
IN_SERVICE = "em servico, idade, apos"
