"""Was it luck?, with no host."""

import imfea
from imfea.exploring.cache import Cache
from imfea.exploring.job import Job
from imfea.exploring.luck import Question
from imfea.exploring.rows import Runner
from imfea.exploring.running import ran_for
from imfea.study.running.runner import Where


def answer(now, before):
    question = Question(*(ran_for(imfea.read(one.instance), one) for one in (now, before)))
    runner = Runner(Where(1), Cache(0), id, bool)
    return question.obstacle or question.answer(runner, Job(print, 0)).verdict
