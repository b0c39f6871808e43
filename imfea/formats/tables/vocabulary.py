"""What a column's title suggests, in English, German, French, Spanish, Portuguese and Chinese.

A title is only a hint: roles.py checks it against the cells.
"""

import re
import unicodedata
from functools import lru_cache
from typing import NamedTuple

# Without accents or spaces. Within a meaning, the plainest word comes first.
_WORDS = {
    "job": "job order part product auftrag lot batch workorder jobnumber item workpiece routing "
    "project productionorder fertigungsauftrag werkstuck los teil produkt artikel trabajo "
    "pedido "
    "orden lote pieza producto ordendetrabajo ordendeproduccion trabalho ordem peca produto "
    "ordemdeproducao ordemdeservico travail commande ordre piece produit ordredefabrication of "
    "工件 作业 订单 工单 产品 零件 批次 作業 訂單",
    "operation": "operation op step task stage schritt process activity oper opn processstep "
    "arbeitsgang arbeitsschritt vorgang ag operacion paso tarea etapa proceso actividad operacao "
    "passo tarefa processo atividade etape tache phase fase 工序 操作 步骤 任务 工步 工艺",
    "order": "sequence seq position pos operationsequence opseq operationorder steporder taskorder "
    "sequenceorder stepsequence tasksequence jobstep rank reihenfolge folge secuencia sequencia "
    "rang "
    "顺序 工序顺序 加工顺序 次序",
    "machine": "machine resource workcenter workcentre station maschine workstation equipment "
    "mach mc wc eligiblemachine availablemachine candidatemachine allowedmachine compatiblemachine "
    "possiblemachine machineoption machinelist machineset requiredmachine assignedmachine "
    "arbeitsplatz anlage ressource maquina recurso equipo equipamento centrodetrabajo "
    "centrodetrabalho estacion poste postedetravail postedecharge 机器 设备 机床 机台 "
    "加工机器 加工设备 "
    "可选机器 可用机器 可选设备 可用设备 可选机床 機器 設備 機台",
    "duration": "duration processingtime proctime processtime runtime time minutes hours dauer "
    "operationtime optime cycletime machiningtime tasktime worktime processing dur pt ptime mins "
    "min "
    "hrs hr seconds secs sec days bearbeitungszeit bearbeitungsdauer zeit minuten stunden duracion "
    "tiempo tiempodeproceso tiempodeprocesamiento minutos horas duracao tempo tempodeprocessamento "
    "tempodeprocesso duree temps tempsdetraitement tempsoperatoire heures "
    "加工时间 时间 工时 时长 耗时 "
    "处理时间 加工时长 工序时间 加工時間 時間 分钟 小时",
    "route": "route machinesequence machineorder machineroute processroute arbeitsplan ruta rota "
    "roteiro gamme 工艺路线 路线",
    "unit": "unit timeunit uom einheit unidad unidade unite 单位",
    "instance": "instance scenario instanz instancia 算例",
    "start": "start starttime begin",
    "end": "end endtime finish finishtime completion",
}
_RANKED = {
    word: (meaning, rank)
    for meaning, words in _WORDS.items()
    for rank, word in enumerate(words.split())
}
# These decide wherever they stand in a title.
_MARKED = {
    "setup": r"set ?up|changeover|\brust|preparac|reglage|"
    r"准备时间|换模|换型|设置时间",
    "after": r"predecess|preceden|depend|vorganger|predeces|previous|prerequisite|紧前|前置",
    "successor": r"successor|nachfolger|sucesor|sucessor|紧后",
    "total": r"\b((sub)?total(es|s)?|sum(me|a)?|soma|somme|gesamt\w*|average|mean)\b|"
    r"合计|总计|小计|总",
    "extra": r"\b(due|release|delivery|arrival|deadline|date|priority|"
    r"weight|quantity|qty|notes?|comments?|"
    r"remarks?|description|customer|cost|price|status|size|count|energy|unnamed|index|row|"
    r"termin|liefertermin|menge|prioritat|bemerkung|kunde|fecha|entrega|prioridad|cantidad|cliente|"
    r"prazo|prioridade|quantidade|echeance|priorite|quantite|client)\b|"
    r"交期|交货|优先级|数量|备注|客户|序号",
}
_FILLER = {
    "id",
    "ids",
    "no",
    "nr",
    "num",
    "number",
    "name",
    "index",
    "idx",
    "code",
    "n",
    "numero",
    "nombre",
    "nom",
    "nome",
    "codigo",
    "nummer",
}
_LINKS = {"de", "del", "da", "do", "du", "d", "la", "of"}
_GLUED_ENDING = re.compile(
    r"(s?(id|no|nr|number|nummer|name|index|code)|e?s|n|编号|序号|名称|代码|号|名|集)$"
)
_ALTERNATIVE = {"alt", "alternative", "alternate", "secondary", "backup", "primary"}
_UNITS = {
    "seconds": "s sec secs second seconds sek sekunden seg segundos secondes 秒",
    "minutes": "m min mins minute minutes minuten minuto minutos 分 分钟",
    "hours": "h hr hrs hour hours std stunden hora horas heure heures 时 小时",
    "days": "d day days tage dias jours 天",
}
UNIT_OF = {word: unit for unit, words in _UNITS.items() for word in words.split()}
_BRACKETED = re.compile(r"[(\[（]([^)\]）]*)[)\]）]")
_MACHINE_NAME = re.compile(
    r"(m|mc|mach|machine|maschine|maquina|wc|r|station|stage|机器|设备|机床)? ?(\d+)|"
    r"(machine|maschine|maquina|station) \w"
)
_STEP_NAME = re.compile(
    r"(o|op|operation|step|task|t|s|工序|operacion|operacao|schritt|etape) ?\d+"
)


class Title(NamedTuple):
    meaning: str = ""
    rank: float = 0  # lower for a plainer title
    unit: str = ""
    numbered: bool = False  # one of a series, as "Machine 2" or "Alternative time" is
    mentions: frozenset[str] = frozenset()  # the meanings of its single words


def words_of(title: str) -> list[str]:
    spaced = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", title[:200].replace("º", " ").replace("°", " "))
    plain = "".join(
        c for c in unicodedata.normalize("NFKD", spaced) if not unicodedata.combining(c)
    )
    return re.findall(r"[^\W\d_]+|\d+", plain.casefold())


def _known(words: list[str]) -> tuple[str, float] | None:
    bare = [word for word in words if word not in _FILLER]
    while len(bare) > 1 and bare[0] in _LINKS:
        bare.pop(0)
    joined = "".join(bare)
    forms = ("".join(words), joined, joined.removesuffix("s"), _GLUED_ENDING.sub("", joined))
    for looseness, text in enumerate(forms):
        if text in _RANKED:
            return _RANKED[text][0], _RANKED[text][1] + looseness / 10
    return None


@lru_cache(maxsize=8192)
def understand(title: str) -> Title:
    aside = [
        word
        for part in _BRACKETED.findall(title)
        if not re.search("[0-9]", part)
        for word in words_of(part)
    ]
    words = words_of(_BRACKETED.sub(" ", title))
    unit = next((UNIT_OF[word] for word in aside if word in UNIT_OF and word != "d"), "")
    if words and words[-1] in UNIT_OF and words[-1] not in ("m", "d"):
        unit = UNIT_OF[words[-1]]
        words = words[: -1 - (words[-2:-1] in (["in"], ["en"], ["em"]))] or words
    if found := _known(words):
        return Title(*found, unit)
    for meaning, pattern in _MARKED.items():
        if re.search(pattern, " ".join(words)):
            return Title(meaning, 0, unit)
    in_series = [word for word in words if not word.isdecimal() and word not in _ALTERNATIVE]
    mentions = frozenset(
        found[0] for word in in_series if len(word) > 2 and (found := _known([word]))
    )
    if len(in_series) < len(words):
        letter = {"m": ("machine", 0.0), "t": ("duration", 0.0), "p": ("duration", 0.0)}
        in_step = (
            in_series[1:]
            if in_series[1:] and in_series[0] in ("op", "operation", "step", "task", "o")
            else in_series
        )
        if found := _known(in_step) or letter.get("".join(in_step)):
            return Title(*found, unit, True, mentions)
    return Title("", 0, unit, False, mentions)


def meaning(title: str) -> str:
    """Of a title that is not one of a series."""
    understood = understand(title)
    return "" if understood.numbered else understood.meaning


def names_a_machine(text: str) -> bool:
    return bool(_MACHINE_NAME.fullmatch(" ".join(words_of(_BRACKETED.sub("", text)))))


def names_a_step(text: str) -> bool:
    return bool(_STEP_NAME.fullmatch(" ".join(words_of(text))))
